"""Rule sets, input layouts, the table dictionary and the sample study's settings."""
