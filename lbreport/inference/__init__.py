"""Intervals, tests, goodness of fit and simulation studies, on arrays."""
