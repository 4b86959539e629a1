"""What the stages on the plan and its stresses read and write."""
