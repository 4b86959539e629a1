"""Markov reserves, and the capital for trend risk."""
