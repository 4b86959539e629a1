"""What all packages share: errors, dates, formats, curves, rule sets, the base of settings and SQL connections."""
