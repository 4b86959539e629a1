"""The annex on yearly health cover and health catastrophe."""
