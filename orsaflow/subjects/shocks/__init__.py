"""Process error, credibility and the insurer's own shocks."""
