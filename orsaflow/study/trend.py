"""Settings of the trend models."""

from orsaflow.study.base import Settings


class Trend(Settings):
    """The `trend` block."""
