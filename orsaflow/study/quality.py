"""Settings of data validation."""

from orsaflow.study.base import Settings


class Quality(Settings):
    """The `quality` block."""
