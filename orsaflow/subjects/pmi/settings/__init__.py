"""Settings of private medical insurance."""
