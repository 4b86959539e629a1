"""From the bases to the trend models, and from the models to their tables."""
