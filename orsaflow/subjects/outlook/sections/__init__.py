"""The annex on the plan and the stresses."""
