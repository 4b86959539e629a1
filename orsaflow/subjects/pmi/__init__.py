"""Yearly health cover that is given by its accounts: its provisions, its plan and its risk-based capital."""
