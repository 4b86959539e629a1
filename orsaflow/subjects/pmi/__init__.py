"""Private medical insurance: regulatory measures and risk-based capital."""
