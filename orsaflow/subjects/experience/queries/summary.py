"""The adopted bases in a few figures."""

from typing import Any

import pandas as pd

from orsaflow.store.tables import Tables
from orsaflow.subjects.experience.bases import ANY, Floats, crossed, nearest
from orsaflow.subjects.experience.exits import still_open
from orsaflow.subjects.experience.kaplan_meier import CAUSES
from orsaflow.subjects.experience.queries.bases import read_bases

_AGE = 45


def main_rates(tables: Tables, most: int) -> tuple[list[dict[str, Any]], int]:
    """A row for each sex of the `most` segments with most events, and of the book; and the number left out."""
    kinds = {kind: groups for kind, groups in read_bases(tables).rows.items() if groups}
    found = crossed({group for groups in kinds.values() for group in groups})
    sizes = {}
    if tables.has("actual_expected"):
        sizes = dict(tables.db.execute("SELECT label, sum(actual) FROM actual_expected GROUP BY label").fetchall())
    segments = sorted({name for name, _ in found} - {ANY}, key=lambda name: (-sizes.get(name, 0), name))
    rows = []
    for segment in [*segments[:most], ANY]:
        for sex in [sex for name, sex in found if name == segment and (sex != ANY or segment == ANY)] or [ANY]:
            labels = {"segment": "Whole book" if segment == ANY else segment, "sex": "both" if sex == ANY else sex}
            rows.append(
                labels | _rates({kind: groups[nearest(groups, segment, sex)] for kind, groups in kinds.items()})
            )
    return rows, len(segments[most:])


def select_factors(tables: Tables) -> dict[str, Floats]:
    """Each of the whole book's rates that depends on the policy year, over its ultimate one."""
    book = read_bases(tables).of(None, None)
    by_age = {"Incidence": book.incidence_by_policy_year, "Mortality": book.active_by_policy_year}
    rates = {name: own[:, _AGE] for name, own in by_age.items() if own is not None}
    if book.lapse_by_policy_year is not None:
        rates["Lapses"] = book.lapse_by_policy_year
    return {name: own / own[-1] for name, own in rates.items() if len(own) > 1 and own[-1]}


def _rates(own: dict[str, pd.DataFrame]) -> dict[str, Any]:
    waits, delay, still = own["deferred"], own["delay"], None
    if "continuance" in own:
        rows, since = own["continuance"].query(f"first_age <= {_AGE} <= last_age"), waits.days[waits.share.idxmax()]
        still = still_open(rows[list(CAUSES)].to_numpy(), rows.day.to_numpy() - 1, since, since + 366)[-1]
    return {
        "incidence": own["incidence"].rate.iloc[_AGE] if "incidence" in own else None,
        "mortality": own["mortality"].active.iloc[_AGE] if "mortality" in own else None,
        "lapse": own["lapses"].rate.iloc[0] if "lapses" in own else None,
        "deferred": waits.days @ waits.share,
        "delay": delay.days.clip(lower=0) @ delay.share,
        "open": still,
    }
