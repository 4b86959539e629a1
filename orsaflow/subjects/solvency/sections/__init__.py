"""The report's sections on solvency."""
