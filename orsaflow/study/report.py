"""Settings of the report."""

from orsaflow.study.base import Settings


class Report(Settings):
    """The `report` block."""
