"""An insurer's obligations in any year: gross, ceded and net."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from orsaflow.subjects.business import Business, added, in_line, times
from orsaflow.subjects.solvency.reinsurance import GROSS, Book, Run, divided, excess_rates
from orsaflow.subjects.solvency.run_off import YEARS, Paths, RunOff, renewed

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.settings import Treaty


@dataclass(frozen=True, eq=False)
class Obligations:
    """The run-off of the business in force, and of each year's new business, of which the last holds for later years.

    Excess treaties were priced, and premiums are measured, on the obligations before any stress: `unstressed`.
    """

    in_force: Sequence[Business]
    new_business: Sequence[Sequence[Business]]
    treaties: Mapping[str, Treaty]
    run_off: RunOff
    earned_premiums: tuple[float, float] | None
    unstressed: Obligations | None
    _known: dict[object, Book] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def _long_term(self) -> list[Run]:
        return self._runs(in_line(self.in_force, "long_term"), 0.0)

    @cached_property
    def _rates(self) -> dict[str, float]:
        return self.unstressed._rates if self.unstressed else excess_rates(self._long_term, self.treaties)

    @cached_property
    def premiums(self) -> tuple[float, float]:
        """Today's annual premiums before any stress: of long-term business, and of NSLT health."""
        if self.unstressed:
            return self.unstressed.premiums
        gross = [part for part in self.in_force if part.treaty is None]
        life, nslt = (added(part.volumes for part in in_line(gross, line)) for line in ("long_term", "nslt"))
        return life.get("annual_premium", 0.0), nslt.get("annual_premium", 0.0)

    def cohort(self, year: int) -> Sequence[Business]:
        """The new business of a year of the plan, from 1."""
        return self.new_business[min(year, len(self.new_business)) - 1] if self.new_business else ()

    def book(self, year: int, written: tuple[float, ...]) -> Book:
        """The long-term business with these multiples of each year's new business, and one year's NSLT business.

        `size` is premiums as a share of today's. Health catastrophe risk follows it.
        """
        if (year, written) not in self._known:
            long_term, yearly = self._written(written), self._divided(self._yearly(year))
            book = {name: added([paths, yearly[name]]) for name, paths in long_term.items()}
            gross, (life, nslt) = book[GROSS], self.premiums
            last, before = self.earned_premiums or (life, life)
            earned = np.append(last, gross["premium"][1:] * (last / life if life else 1.0))
            premiums = gross["premium"] + gross.get("nslt_annual_premium", 0.0)
            size = premiums / (life + nslt) if life + nslt else 1.0 * (year == YEARS)
            gross |= {"earned_premium": earned, "prior_earned_premium": np.append(before, earned[:-1]), "size": size}
            for paths in book.values():
                paths |= {name: path * size for name, path in paths.items() if name.startswith("health.cat.")}
            self._known[year, written] = book
        return self._known[year, written]

    def by_business(self) -> dict[str, Book]:
        """Today's book, one business at a time."""
        runs = [*self._long_term, *self._yearly(0)]
        names = dict.fromkeys(run.part.name for run in runs)
        return {name: self._divided([run for run in runs if run.part.name == name]) for name in names}

    def _written(self, written: tuple[float, ...]) -> Book:
        if not written:
            return self._in_force
        earlier, year = self._written(written[:-1]), len(written)
        if not written[-1] or not self.cohort(year):
            return earlier
        if written not in self._known:
            if year not in self._known:
                self._known[year] = self._divided(self._runs(self.cohort(year), year - 0.5))
            new = self._known[year]
            self._known[written] = {name: added([earlier[name], times(new[name], written[-1])]) for name in earlier}
        return self._known[written]

    @cached_property
    def _in_force(self) -> Book:
        return self._divided(self._long_term)

    def _runs(self, parts: Sequence[Business], written: float) -> list[Run]:
        return [Run(part, part.kind.incurred, self.run_off.of(part, written)) for part in parts]

    def _yearly(self, year: int) -> list[Run]:
        runs = []
        for part in in_line(self.in_force, "nslt"):
            cover, provisions = renewed(part, year)
            runs += [Run(part, False, cover), Run(part, True, provisions)]
        for part in in_line(self.in_force, "catastrophe"):
            level: Paths = {name: np.full(len(YEARS), loss) for name, loss in part.losses.items()}
            runs.append(Run(part, False, level))
        return runs

    def _divided(self, runs: Sequence[Run]) -> Book:
        return divided(runs, self.treaties, self._rates)
