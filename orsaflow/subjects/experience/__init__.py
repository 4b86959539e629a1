"""Exposure, incidence, mortality and continuance."""
