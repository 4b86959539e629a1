"""Why the figures moved between two runs, as the report and the command line show it."""

from dataclasses import dataclass, field, replace
from typing import Any

FIGURES = ("best_estimate", "own_funds", "scr", "ratio")
Figures = dict[str, float | None]


@dataclass(frozen=True)
class Step:
    """One cause, in a word and in the board's words, and the change that it made in the standard view.

    A figure that one of the runs lacks has no change.
    """

    cause: str
    label: str
    best_estimate: float | None
    own_funds: float | None
    scr: float
    ratio: float | None


@dataclass(frozen=True)
class Explanation:
    """The steps that lead from `before` to `after`. `limits` says what could not be split."""

    run_a: str
    run_b: str
    before: Figures
    after: Figures
    steps: list[Step]
    limits: list[str] = field(default_factory=list)

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Explanation":
        """As a run recorded it."""
        return replace(cls(**fields), steps=[Step(**step) for step in fields["steps"]])
