"""What the stages on solvency read and write."""
