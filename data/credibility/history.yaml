# Credibility by years of history, from the slides on specific shocks (IAA colloquium, Oslo, 2015). These are not law.
# A shorter history has none, and a longer one has that of the last year listed.
incidence: {3: 0.20, 4: 0.35, 5: 0.50, 6: 0.60, 7: 0.70, 8: 0.75, 9: 0.80, 10: 0.85, 11: 0.90, 12: 0.95, 13: 1.00}

# The cells for 5 and 12 years are garbled in our copy ("0%" and "8%"): 30% and 85% are our reading.
recovery: {5: 0.30, 6: 0.40, 7: 0.50, 8: 0.60, 9: 0.70, 10: 0.70, 11: 0.80, 12: 0.85, 13: 0.90, 14: 0.95, 15: 1.00}
