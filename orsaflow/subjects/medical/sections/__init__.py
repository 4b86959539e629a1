"""The report's sections on medical cover."""
