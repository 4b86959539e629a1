"""Users' files, read into typed tables and validated."""
