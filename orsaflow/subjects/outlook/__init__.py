"""The plan and its stresses."""
