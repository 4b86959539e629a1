"""Hand on the errors of a rate and the choices behind it, for the stage `estimation_error` to put amounts on."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from orsaflow.engine.context import Context
from orsaflow.store.tables import Tables
from orsaflow.subjects.experience.uncertainty import Shift

Warns = Literal["always", "if large", "never"]


class Choice(NamedTuple):
    """A `statement` of what the basis does, and an `alternative` to it, which would `shift` the rate.

    It is a warning `always`, `never`, or `if large`. The alternative's words open a sentence, as "Without it" does.
    """

    name: str
    statement: str
    alternative: str
    shift: Shift
    warns: Warns


@dataclass
class Shifts:
    """Those of one `risk`, which is named as in a scenario."""

    risk: str
    errors: list[Shift] = field(default_factory=list)
    choices: list[Choice] = field(default_factory=list)

    def write(self, ctx: Context) -> None:
        """Write `basis_shifts` and `basis_choices`."""
        named = {f"error {number}": shift for number, shift in enumerate(self.errors)}
        named |= {choice.name: choice.shift for choice in self.choices}
        rows = [
            (self.risk, name, dimension, int(place) + first, curve[place])
            for name, shift in named.items()
            for dimension, first, curve in (("age", 0, shift.by_age), ("policy_year", 1, shift.by_policy_year))
            for place in np.flatnonzero(curve)
        ]
        ctx.write("basis_shifts", pd.DataFrame(rows, columns=["risk", "name", "dimension", "position", "shift"]))
        choices = pd.DataFrame(self.choices, columns=list(Choice._fields)).drop(columns="shift")
        ctx.write("basis_choices", choices.assign(risk=self.risk))


def read_shifts(tables: Tables) -> list[Shifts]:
    """Those of every risk whose rate was estimated upstream."""
    if not tables.has("basis_shifts"):
        return []
    choices = tables.frame("basis_choices")
    found = []
    for risk, rows in tables.frame("basis_shifts").groupby("risk"):
        named = {name: _shift(own) for name, own in rows.groupby("name")}
        own_choices = [
            Choice(row.name, row.statement, row.alternative, named.pop(row.name, Shift()), row.warns)
            for row in choices[choices.risk == risk].itertuples()
        ]
        found.append(Shifts(str(risk), list(named.values()), own_choices))
    return found


def _shift(rows: pd.DataFrame) -> Shift:
    shift = Shift(*map(np.zeros_like, Shift()))
    is_age = (rows.dimension == "age").to_numpy()
    position = rows.position.to_numpy()
    shift.by_age[position[is_age]] = rows["shift"][is_age]
    shift.by_policy_year[position[~is_age] - 1] = rows["shift"][~is_age]
    return shift
