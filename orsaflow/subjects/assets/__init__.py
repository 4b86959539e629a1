"""The holdings, their prices and their charges."""
