"""What all stages share: fingerprints, reuse, persistence and scheduling."""
