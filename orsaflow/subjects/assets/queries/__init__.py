"""Reading holdings and funds, and the tables of the assets."""
