"""What the stages of the valuation read and write."""
