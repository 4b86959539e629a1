"""Continuance by band of age at onset: the Kaplan-Meier curves as observed."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orsaflow.core.bands import ALL, Bands
from orsaflow.core.messages import Aside, Note
from orsaflow.core.remarks import Notify
from orsaflow.subjects.experience.kaplan_meier import CAUSES, Floats, RiskSets, hazard, kaplan_meier


def continuance_curves(sets: RiskSets, bands: Bands, note: Notify) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each band's curve and that of all ages, on the days when they fall: for all exits, and for each cause alone."""
    labels = np.array([*bands.labels, ALL])
    own, used = sets.with_total(), _bridged(sets)
    borrowed = used.at_risk != own.at_risk
    exits = used.exits.sum(axis=0)
    survival, _ = kaplan_meier(exits, used.at_risk)
    _note_empty_risk_sets(labels, borrowed, _breaks(used, _awaiting(own)), survival, note)

    def falls(exits: Floats, **more: NDArray[Any]) -> pd.DataFrame:
        band, day = where = np.nonzero(exits)
        columns = {"at_risk": used.at_risk, "exits": exits} | more
        columns["survival"], columns["std_error"] = kaplan_meier(exits, used.at_risk)
        return pd.DataFrame({"band": labels[band], "day": day + 1} | {k: v[where] for k, v in columns.items()})

    open_before = np.hstack([np.ones((len(labels), 1)), survival[:, :-1]])
    shares = np.cumsum(open_before * hazard(used.exits, used.at_risk), axis=-1)
    by_cause = [falls(used.exits[k], share=shares[k]).assign(cause=cause) for k, cause in enumerate(CAUSES)]
    return falls(exits, borrowed=borrowed), pd.concat(by_cause, ignore_index=True)


def _awaiting(sets: RiskSets) -> NDArray[np.bool_]:
    """The days from a group's first claim at risk to the eve of its last day with one."""
    observed = sets.at_risk > 0
    later: NDArray[np.int_] = np.cumsum(observed[:, ::-1], axis=1)[:, ::-1] - observed
    return (np.cumsum(observed, axis=1) > 0) & (later > 0)


def _breaks(sets: RiskSets, awaiting: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The days on which nobody is at risk, or everybody leaves, although later entrants are still to come."""
    return awaiting & (sets.exits.sum(axis=0) == sets.at_risk)


def _bridged(sets: RiskSets) -> RiskSets:
    """The bands, each break in them filled from the narrowest wider band that has none; then all ages."""
    awaiting, used = _awaiting(sets), sets
    for reach in range(1, len(sets.at_risk)):
        if not (breaks := _breaks(used, awaiting)).any():
            break
        used = used.replaced(breaks, sets.widened(reach))
    total = sets.with_total()
    total.at_risk[:-1], total.exits[:, :-1] = used.at_risk, used.exits
    return total


def _note_empty_risk_sets(
    labels: NDArray[np.str_], borrowed: NDArray[np.bool_], breaks: NDArray[np.bool_], survival: NDArray, note: Notify
) -> None:
    def first_days(marked: NDArray[np.bool_]) -> list[Aside]:
        rows = zip(labels, marked, strict=True)
        return [Aside("{band} (day {day})", band=label, day=row.argmax() + 1) for label, row in rows if row.any()]

    if borrowed.any():
        remark = Note(
            "experience.risk_set_bridged",
            "The risk set empties before later entrants arrive in {bands:and}. On such days the continuance curve "
            "takes the exits of a wider band.",
            bands=first_days(borrowed),
        )
        note("fallback", remark)
    if breaks.any():
        remark = Note(
            "experience.risk_set_empty",
            "The risk set empties before later entrants arrive in {bands:and}, and no wider band fills the gap. The "
            "continuance curve is not identified from there on; the valuation uses graduated rates.",
            bands=first_days(breaks),
        )
        note("warning", remark)
    if (survival == 0).any():
        remark = Note(
            "experience.continuance_reaches_zero",
            "Continuance falls to zero in {bands:and}, where the last claims at risk all ended.",
            bands=first_days(survival == 0),
        )
        note("info", remark)
