"""Settings of the experience analysis and of the insurer's own shocks."""

from orsaflow.study.base import Settings


class Experience(Settings):
    """The `experience` block."""


class Shocks(Settings):
    """The `shocks` block."""
