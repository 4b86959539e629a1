"""The one reader that every input shares."""
