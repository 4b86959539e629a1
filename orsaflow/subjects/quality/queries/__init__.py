"""The checks between bases, in SQL."""
