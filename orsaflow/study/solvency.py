"""Settings of the solvency position and its outlook."""

from typing import Literal

from orsaflow.study.base import Settings


class Rules(Settings):
    """The choice of rule set."""

    set: Literal["by_date", "current", "2027"] = "by_date"
    """The rule set: that in force on each date, or one for all dates."""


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
