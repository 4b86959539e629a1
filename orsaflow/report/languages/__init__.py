"""The languages of the board's part: `entries` gathers the English, `catalogues` reads and writes the .po files."""
