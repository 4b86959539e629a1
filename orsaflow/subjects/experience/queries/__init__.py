"""What the experience analysis reads from the bases, and the tables that it makes of them."""
