"""Settings of private medical insurance."""

from orsaflow.study.base import Settings


class Pmi(Settings):
    """The `pmi` block."""
