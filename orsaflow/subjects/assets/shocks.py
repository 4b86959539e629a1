"""What a scenario does to holdings on one anniversary, sector by sector."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.assets.lines import Lines
from orsaflow.subjects.assets.sectors import in_sector, narrowness

if TYPE_CHECKING:
    from orsaflow.subjects.business import Scenario


@dataclass(frozen=True)
class Moves:
    """The step that a scenario's paths take in a year. A sector's own path replaces the general one."""

    scenario: Scenario
    year: int
    sectors: Sequence[str]

    def _levels(self, path: Sequence[float]) -> tuple[float, float]:
        return path[min(self.year, len(path)) - 1] if self.year else 0.0, path[min(self.year, len(path) - 1)]

    def _by_line(self, risk: str, lines: Lines, spares_exempt: bool = False) -> tuple[Array, Array]:
        """Each line's level of a risk before and after. Exempt debt may take only its sector's own path."""
        before, now = np.zeros((2, len(lines)))
        changes = [change for change in self.scenario.changes if change.risk == risk]
        for change in sorted(changes, key=lambda change: narrowness(change.segment or "")):
            if change.segment is None:
                struck = ~(lines.exempt & spares_exempt)
            else:
                struck = np.array([in_sector(sector, change.segment) for sector in self.sectors])[lines.sector]
            before[struck], now[struck] = self._levels(change.path)
        return before, now

    def widened(self, lines: Lines) -> Lines:
        """With the change in spreads."""
        before, now = self._by_line("spread", lines, spares_exempt=True)
        return replace(lines, spread=lines.spread + (now - before) * lines.debt)

    def downgraded(self, lines: Lines, spreads: Sequence[float]) -> Lines:
        """With the change in credit steps, and the change in the usual spread that goes with it."""
        before, now = self._by_line("downgrade", lines, spares_exempt=True)
        after = replace(lines, downgrade_steps=np.maximum(lines.downgrade_steps + now - before, 0))
        return replace(after, spread=lines.spread + (after.at_step(spreads) - lines.at_step(spreads)) * lines.debt)

    def prices(self, lines: Lines) -> Array:
        """The factor on each line's value from the changes in prices and in exchange rates."""
        exposed = {
            "assets": lines.value > 0,
            "equity": lines.as_equity & (lines.value > 0),
            "property": lines.are("property"),
            "currency": (lines.currency > 0) & ~lines.are("derivative"),
        }
        factor = np.ones(len(lines))
        for risk in sorted(exposed.keys() & self.scenario.risks):
            factor *= np.where(exposed[risk], _ratio(*self._by_line(risk, lines)), 1)
        return factor

    def of_all_assets(self) -> float:
        """The factor from the general change in `assets`."""
        return float(_ratio(*self._levels(self.scenario.path("assets", self.year + 1).tolist())))


def _ratio(before: Array | float, now: Array | float) -> Array:
    """What was wiped out does not come back, and what was bought since is not struck again."""
    return np.where(np.greater(before, -1), (1 + now) / np.maximum(1 + before, 1e-12), 1.0)
