"""Whether the bases agree with one another, and can be relied on."""
