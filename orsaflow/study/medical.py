"""Settings of lifelong medical cover."""

from orsaflow.study.base import Settings


class Medical(Settings):
    """The `medical` block."""


class Indexing(Settings):
    """The `indexing` block."""
