"""The report's sections, one module for each subject."""
