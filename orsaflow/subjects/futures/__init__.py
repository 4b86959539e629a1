"""Simulate the whole insurer."""
