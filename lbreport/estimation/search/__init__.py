"""The general search for a maximum: starting points, Newton's method, and what non-convergence means."""
