"""The simulated sample insurer."""
