"""The rates of each segment and sex, and how a life finds its own."""

from __future__ import annotations

from collections.abc import Collection, Container, Hashable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Group = tuple[str, str]
ANY, NO_SEGMENT = "*", "(none)"
BOOK = (ANY, ANY)
GROUP = ["segment", "sex"]
SEXES = ("male", "female")


def nearest(groups: Container[Group], segment: str | None, sex: str | None) -> Group:
    """The first of `groups` that holds a life: its own, its segment's, its sex's, or the whole book."""
    segment, sex = (segment if isinstance(segment, str) else NO_SEGMENT), (sex if isinstance(sex, str) else ANY)
    return next((group for group in ((segment, sex), (segment, ANY), (ANY, sex)) if group in groups), BOOK)


def crossed(groups: Collection[Group], segments: Iterable[str] = ()) -> list[Group]:
    """Every pair of the segments and the sexes that these groups tell apart, and of further `segments`."""
    sexes = (ANY, *SEXES) if any(sex != ANY for _, sex in groups) else (ANY,)
    return [(segment, sex) for segment in sorted({ANY, *segments, *(name for name, _ in groups)}) for sex in sexes]


def completed(given: Mapping[Group, Floats]) -> dict[Group, Floats]:
    """A table's rates for every life: its own group's, or else the mean of the groups that might be its own."""
    found = {}
    for segment, sex in crossed(given):
        own = [key for key in ((segment, sex), (segment, ANY)) if key in given][:1]
        own = own or [key for key in given if key[0] == segment and sex == ANY]
        own = own or [key for key in [(ANY, sex)] if key in given] or [key for key in given if key[0] == segment]
        own = own or [key for key in given if sex in (ANY, key[1]) or key[1] == ANY] or list(given)
        found[segment, sex] = np.mean([given[key] for key in own], axis=0)
    return found


def femaleness(sexes: pd.Series) -> Floats:
    """1 for a woman, 0 for a man, and NaN where the sex is not known."""
    return np.select([sexes == sex for sex in SEXES], [0.0, 1.0], np.nan)


def by_group(rows: pd.DataFrame) -> dict[Group, pd.DataFrame]:
    """Each group's rows."""
    rows = rows.fillna(dict.fromkeys(GROUP, ANY))
    return {(str(segment), str(sex)): part for (segment, sex), part in rows.groupby(GROUP, sort=False)}


def stacked(parts: Mapping[Group, pd.DataFrame]) -> pd.DataFrame:
    """The groups' rows in one table, where an empty segment or sex stands for any."""
    labels = pd.DataFrame(list(parts), columns=GROUP, dtype="str").replace(ANY, None)
    labels = labels.iloc[np.repeat(np.arange(len(parts)), list(map(len, parts.values())))]
    return labels.reset_index(drop=True).join(pd.concat(parts.values(), ignore_index=True))


@dataclass(frozen=True, eq=False)
class GroupBasis:
    """One group's yearly forces by age, its continuance, and the days from onset to benefit and from then to report.

    `keys` names, for each of these, the group whose rows it is. Equal keys mean equal rates.

    `incidence` and `active` are the ultimate forces. Those `by_policy_year` are indexed [policy year - 1, attained
    age]. Their last row is the ultimate, which holds from then on, and is the only one where there is no selection.
    """

    incidence: Floats | None
    active: Floats
    disabled: Floats
    lapse: float | None
    continuance: pd.DataFrame | None
    deferred: pd.DataFrame
    delay: pd.DataFrame
    keys: dict[str, Group]
    incidence_by_policy_year: Floats | None
    active_by_policy_year: Floats
    lapse_by_policy_year: Floats | None = None
    """The force of lapse in each policy year, where it depends on that. The last is `lapse`, and holds from then on."""
    degree_of_benefit: float = 1.0
    """The mean share of the insured disability benefit that a new claim is paid."""
    incidence_trend: tuple[float, ...] = ()
    """The rise of incidence in each year from the valuation date. The last applies from then on."""
    invalidity: Floats | None = None
    """The yearly force of any exit from invalidity, by age at entry and years since. It is NaN beyond the table."""

    def content(self) -> Hashable:
        """All its rates as one value, which is equal for two groups that have the same."""
        arrays = [self.incidence_by_policy_year, self.active_by_policy_year, self.disabled, self.lapse_by_policy_year]
        arrays.append(self.invalidity)
        for table in (self.continuance, self.deferred, self.delay):
            arrays.append(None if table is None else table.select_dtypes("number").to_numpy(float))
        scalars = self.lapse, self.degree_of_benefit, self.incidence_trend
        return scalars, *(None if each is None else each.tobytes() for each in arrays)

    def on_file(self, elapsed: ArrayLike) -> Floats:
        """The share of claims that are on file so many days after onset: P(deferred + delay <= elapsed)."""
        shares = np.cumsum(days_to_file(self.deferred, self.delay))
        return np.append(0.0, shares)[np.clip(np.floor(elapsed).astype(int) + 1, 0, len(shares))]


def days_to_file(deferred: pd.DataFrame, delay: pd.DataFrame, least_delay: int | None = None) -> Floats:
    """The share of claims that come on file on each day after onset, from the `days` and `share` of both waits."""
    delays = delay["days"].to_numpy(int).clip(least_delay, None)
    days = np.maximum(np.add.outer(deferred["days"].to_numpy(int), delays), 0)
    return np.bincount(days.ravel(), np.outer(deferred["share"], delay["share"]).ravel()).astype(float)


@dataclass(frozen=True, eq=False)
class Bases:
    """The rows of each kind of rate, by group.

    `select` has the forces of incidence and of mortality in the select period, by policy year and attained age, for
    those groups of `rows` that have one. `invalidity` has the forces of the study's table of invalidity, if any.
    """

    rows: Mapping[str, Mapping[Group, pd.DataFrame]]
    select: Mapping[str, Mapping[Group, Floats]] = field(default_factory=dict)
    invalidity: Mapping[Group, Floats] = field(default_factory=dict)

    def of(self, segment: str | None, sex: str | None) -> GroupBasis:
        """The basis of a life of any segment and sex, seen in the bases or not."""
        keys = {kind: nearest(groups, segment, sex) for kind, groups in self.rows.items()}
        found = {kind: self.rows[kind][key] for kind, key in keys.items() if key in self.rows[kind]}
        at_once = pd.DataFrame({"days": [0], "share": [1.0], "period_days": [0]})
        incidence = found["incidence"]["rate"].to_numpy() if "incidence" in found else None
        active = found["mortality"]["active"].to_numpy()

        def by_policy_year(kind: str, ultimate: Floats) -> Floats:
            select_years = self.select.get(kind, {}).get(keys[kind], ())
            return np.vstack([*select_years, ultimate])

        return GroupBasis(
            incidence,
            active,
            found["mortality"]["disabled"].to_numpy(),
            float(found["lapses"]["rate"].iloc[0]) if "lapses" in found else None,
            found.get("continuance"),
            found.get("deferred", at_once),
            found.get("delay", at_once),
            keys,
            None if incidence is None else by_policy_year("incidence", incidence),
            by_policy_year("mortality", active),
            lapse_by_policy_year=found["select lapses"]["rate"].to_numpy() if "select lapses" in found else None,
            degree_of_benefit=float(found["degree"]["degree"].iloc[0]) if "degree" in found else 1.0,
            incidence_trend=tuple(found["trend"]["rise"]) if "trend" in found else (),
            invalidity=self.invalidity.get(nearest(self.invalidity, segment, sex)),
        )
