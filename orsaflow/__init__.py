"""The quarterly ORSA of a health or disability insurer."""
