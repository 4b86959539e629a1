"""Closing a quarter: publishing a run, trying what-ifs, approving, and explaining the movement."""
