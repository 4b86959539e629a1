"""One Great Expectations suite for each input."""
