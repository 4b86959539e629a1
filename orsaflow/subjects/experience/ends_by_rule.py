"""The days on which claims end together by rule, as at three years. They say nothing of the days around them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from orsaflow.subjects.experience.bases import ANY, Floats, crossed
from orsaflow.subjects.experience.exits import Exits
from orsaflow.subjects.experience.kaplan_meier import CAUSES, CENSORED, RiskSets

_SPREAD = 3
"""Days over which the calendar spreads a limit that is set in months."""


@dataclass(frozen=True, eq=False)
class Rules:
    """For each segment, and for ANY other, the chance of each cause of exit on each day that has a rule."""

    chances: dict[str, dict[int, Floats]]

    @classmethod
    def found_in(cls, rows: pd.DataFrame) -> Rules:
        """The rules that claims show. One that a single segment shows is not lent to the others."""
        sets = {str(segment): _risk_sets(part) for segment, part in rows.groupby("segment", observed=True)}
        shown = {segment: _marked(counts) for segment, counts in sets.items()}
        chances: dict[str, dict[int, Floats]] = {segment: {} for segment in [*sets, ANY]}
        for day in sorted({*_marked(_risk_sets(rows))}.union(*shown.values())):
            counts = {segment: _on(sets[segment], day) for segment in sets}
            own = [segment for segment in sets if day in shown[segment]]
            total = np.sum(list(counts.values()), axis=0)
            rest = total - sum(counts[segment] for segment in own)
            pooled = chances[ANY][day] = total[:-1] / total[-1]
            general = (len(own) != 1 or rest[:-1].any()) and rest[:-1].sum() >= pooled.sum() * rest[-1] / 2 - 1
            for segment in sets if general else own:
                chances[segment][day] = counts[segment][:-1] / counts[segment][-1] if segment in own else pooled
        return cls(chances)

    @property
    def days(self) -> list[int]:
        """The days on which any segment has a rule."""
        return list(self.chances[ANY])

    def censor(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows, with their ends by rule taken as censored."""
        ruled = np.zeros(len(rows), bool)
        for day in self.days:
            ruled |= (rows["last"] == day) & rows.segment.isin([s for s, own in self.chances.items() if day in own])
        return rows.assign(cause=np.where(ruled, CENSORED, rows.cause))

    def laid_over(self, exits: Exits, share: float = 1.0) -> Exits:
        """The chances, with this share of the rules' in their place on the rules' days."""
        exits = exits.cut([*self.days, *(day - 1 for day in self.days)])
        own = [s for s, days in self.chances.items() if {d: tuple(c) for d, c in days.items()} != self._of_book]
        exits = exits.with_groups(crossed(exits.chances, own))
        for (segment, _), chances in exits.chances.items():
            for day, chance in self.chances.get(segment, self.chances[ANY]).items():
                chances[:, np.searchsorted(exits.edges, day - 1)] = share * chance
        return exits

    @property
    def _of_book(self) -> dict[int, tuple[float, ...]]:
        return {day: tuple(chance) for day, chance in self.chances[ANY].items()}


def _risk_sets(rows: pd.DataFrame) -> RiskSets:
    return RiskSets.count(np.zeros(len(rows)), rows.entry, rows["last"], rows.cause, 1, rows.claims)


def _on(sets: RiskSets, day: int) -> Floats:
    """A day's exits by cause, and then its claims at risk."""
    if day > sets.at_risk.shape[1]:
        return np.zeros(len(CAUSES) + 1)
    return np.append(sets.exits[:, 0, day - 1], sets.at_risk[0, day - 1])


def _marked(sets: RiskSets) -> list[int]:
    """Days on which a twentieth of the claims end, at ten times the rate of the days around, and not by chance."""
    exits, at_risk = sets.exits.sum(axis=0)[0], sets.at_risk[0]
    day = np.flatnonzero((exits >= 3) & (exits >= at_risk / 20))

    def around(counts: Floats) -> Floats:
        total = np.append(0, np.cumsum(counts))
        ends: list[NDArray[np.intp]] = [day * 2 // 3 - 10, day - _SPREAD, day + _SPREAD + 1, day * 3 // 2 + 10]
        a, b, c, d = (total[np.clip(end, 0, len(counts))] for end in ends)
        return b - a + d - c

    expected = at_risk[day] * (around(exits) + 1) / (around(at_risk) + 1)
    return (day[(exits[day] >= 10 * expected) & (scipy.special.pdtrc(exits[day] - 1, expected) < 1e-6)] + 1).tolist()
