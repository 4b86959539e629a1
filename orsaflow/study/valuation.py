"""Settings of the valuation."""

from orsaflow.study.base import Settings


class Valuation(Settings):
    """The `valuation` block."""
