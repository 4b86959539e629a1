"""Settings of the solvency position and its outlook."""

from orsaflow.study.base import Settings


class Rules(Settings):
    """The `rules` block."""


class Position(Settings):
    """The `position` block."""


class Own(Settings):
    """The `own` block."""


class Appetite(Settings):
    """The `appetite` block."""


class Plan(Settings):
    """The `plan` block."""


class Stresses(Settings):
    """The `stresses` block."""


CurveSetting = float | str | None
