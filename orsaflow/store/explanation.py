"""Why the figures moved between two runs, as the report and the command line show it."""

from dataclasses import dataclass, field, replace
from typing import Any

from orsaflow.core.language import translatable

CODE = "code and rules"
TIME = "passing of time"
EXPERIENCE = "exits and claims"
NEW_BUSINESS = "new business"
BASIS = "basis"
CURVE = "curve"
ASSETS = "assets"
ADJUSTMENTS = "adjustments"
LABELS = {
    CODE: translatable("Software and rules"),
    TIME: translatable("Passing of time, as expected"),
    # Translators: exits are the lapses, deaths and expiries of contracts.
    EXPERIENCE: translatable("Exits and claims against expected"),
    NEW_BUSINESS: translatable("New business"),
    # Translators: the rates of disability, recovery, death and lapse.
    BASIS: translatable("Rates estimated afresh"),
    CURVE: translatable("Interest rates"),
    ASSETS: translatable("Assets"),
    ADJUSTMENTS: translatable("Adjustments"),
}
"""The causes, in the order in which they are applied. Any other is a changed setting."""
TOGETHER = " + "
"""What joins the causes of one step, where they cannot be split."""
FIGURES = ("best_estimate", "own_funds", "scr", "ratio")
Figures = dict[str, float | None]


@dataclass(frozen=True)
class Step:
    """One cause, in a word and in English words, and the change that it made in the standard view.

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
