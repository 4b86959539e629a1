"""Read the bases as they were and as they are, and write the back-test's tables."""
