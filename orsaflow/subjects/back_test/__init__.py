"""The back-test: the basis as it would have been fitted at an earlier date, against what then happened."""
