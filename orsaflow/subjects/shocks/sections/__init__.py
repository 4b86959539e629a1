"""The report's sections on the disability shocks."""
