"""Lee-Carter models of the transition rates, their dynamics, and the capital for their risk.

Equation numbers are those of Christiansen, Denuit and Lazar, "The Solvency II square-root formula for systematic
biometric risk" (2010).
"""
