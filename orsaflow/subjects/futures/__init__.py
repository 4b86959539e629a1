"""The whole insurer in many simulated futures, and the odds that it falls under its limits.

paths         the futures, as what is experienced and what is then expected of each risk
generator     draws them together
markets       the standard formula's shocks, as the walks of the market risks
underwriting  the insurer's own models, as the other risks
in_full       one future, through the valuation and the projection
responses     what single moves of each risk do to that projection
proxy         all the futures at once, from those responses
odds          the chances of a breach, and what the breaches share
one_year      the loss of the first year, beside the SCR
"""
