"""What is asked of a fit afterwards: errors, intervals, predictions and tests."""
