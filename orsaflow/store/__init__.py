"""The store: stage files, run records and the table dictionary."""
