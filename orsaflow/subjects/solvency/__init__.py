"""The standard formula, own funds, projection and stresses."""
