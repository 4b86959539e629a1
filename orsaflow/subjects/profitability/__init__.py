"""Each product's profit and capital."""
