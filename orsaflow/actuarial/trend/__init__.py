"""Lee-Carter models of the transition rates, and their dynamics."""
