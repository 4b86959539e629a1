"""Continuance by band of age at onset: the curves as observed, and the daily rates that the valuation uses."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orsaflow.actuarial.experience.bands import ALL, Bands, group_starts
from orsaflow.actuarial.experience.day_count import DAYS_IN_MONTH, OLDEST_AGE
from orsaflow.actuarial.experience.kaplan_meier import CAUSES, RiskSets, hazard, kaplan_meier
from orsaflow.actuarial.experience.remarks import Notify, listed

POOLED_EXITS = 50
"""Exits behind a rate that is pooled over days."""


def continuance_curves(sets: RiskSets, bands: Bands, note: Notify) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each band's curve and that of all ages, on the days when they fall: for all exits, and for each cause alone."""
    labels = np.array([*bands.labels, ALL])
    own, used = sets.with_total(), _bridged(sets)
    borrowed = used.at_risk != own.at_risk
    exits = used.exits.sum(axis=0)
    survival, std_error = kaplan_meier(exits, used.at_risk)
    _note_empty_risk_sets(labels, borrowed, _breaks(used, _awaiting(own)), survival, note)

    band, day = falls = np.nonzero(exits)
    curves = pd.DataFrame(
        {
            "band": labels[band],
            "day": day + 1,
            "at_risk": used.at_risk[falls],
            "exits": exits[falls],
            "survival": survival[falls],
            "std_error": std_error[falls],
            "borrowed": borrowed[falls],
        }
    )
    alone, alone_error = kaplan_meier(used.exits, used.at_risk)
    open_before = np.hstack([np.ones((len(labels), 1)), survival[:, :-1]])
    share = np.cumsum(open_before * hazard(used.exits, used.at_risk), axis=-1)
    cause, band, day = falls = np.nonzero(used.exits)
    by_cause = pd.DataFrame(
        {
            "cause": np.array(CAUSES)[cause],
            "band": labels[band],
            "day": day + 1,
            "at_risk": used.at_risk[band, day],
            "exits": used.exits[falls],
            "survival": alone[falls],
            "std_error": alone_error[falls],
            "share": share[falls],
        }
    )
    return curves, by_cause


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
    def first_days(marked: NDArray[np.bool_]) -> str:
        return listed(
            f"{label} (day {row.argmax() + 1})" for label, row in zip(labels, marked, strict=True) if row.any()
        )

    if borrowed.any():
        note(
            "fallback",
            f"The risk set empties before later entrants arrive in {first_days(borrowed)}. On such days the "
            "continuance curve takes the exits of a wider band.",
        )
    if breaks.any():
        note(
            "warning",
            f"The risk set empties before later entrants arrive in {first_days(breaks)}, and no wider band fills the "
            "gap. The continuance curve is not identified from there on; the valuation uses pooled rates instead.",
        )
    if (survival == 0).any():
        note(
            "info",
            f"Continuance falls to zero in {first_days(survival == 0)}, where the last claims at risk all ended.",
        )


def continuance_basis(sets: RiskSets, bands: Bands, min_at_risk: int, note: Notify) -> pd.DataFrame:
    """Daily chances of each exit at every age and day, none of which rests on a handful of claims.

    A day with under `min_at_risk` claims in a band takes the narrowest wider band that has them. Where all ages
    together lack them, and for ever after the last day observed, the chance is pooled over neighbouring days.
    """
    used = sets
    for reach in range(1, len(bands)):
        used = used.replaced(used.at_risk < min_at_risk, sets.widened(reach))
    at_risk = sets.at_risk.sum(axis=0)
    enough = at_risk >= min_at_risk
    tail = int(np.flatnonzero(enough).max(initial=-1)) + 1
    ordinary = ~(enough & _is_limit(sets.exits.sum(axis=(0, 1)), at_risk))
    pooled = _pooled(sets.exits.sum(axis=1) * ordinary, at_risk * ordinary, tail)
    chances = np.where(enough, hazard(used.exits, used.at_risk), pooled[:, None, :])[..., :tail]
    chances = np.concatenate([chances, np.broadcast_to(pooled[:, None, -1:], (len(CAUSES), len(bands), 1))], axis=-1)
    _note_basis(sets, bands, min_at_risk, tail, pooled[:, -1].sum(), note)

    band, day = changes = np.nonzero((np.diff(chances, prepend=-1) != 0).any(axis=0))
    ages = np.array(bands.ranges)
    ages[0, 0], ages[-1, 1] = 0, OLDEST_AGE
    rows = {"band": np.array(bands.labels)[band], "first_age": ages[band, 0], "last_age": ages[band, 1], "day": day + 1}
    return pd.DataFrame(rows | {cause: chance[changes] for cause, chance in zip(CAUSES, chances, strict=True)})


def _is_limit(exits: NDArray[np.float64], at_risk: NDArray[np.float64]) -> NDArray[np.bool_]:
    """The days on which claims end together by rule, as at three years. They say nothing of the days around them."""
    return hazard(exits, at_risk) > max(0.25, 10 * exits.sum() / max(at_risk.sum(), 1))


def _pooled(exits: NDArray[np.float64], at_risk: NDArray[np.float64], tail: int) -> NDArray[np.float64]:
    """Each day's exits over days at risk in its run of days. Runs hold POOLED_EXITS, and the last holds the `tail`."""
    counts = exits.sum(axis=0)
    counts = np.append(counts[:tail], counts[tail:].sum())
    ends = len(counts) - np.array(group_starts(counts[::-1], POOLED_EXITS))
    starts = np.append(0, ends[:0:-1])
    starts = starts[starts < len(at_risk)]
    chances = hazard(np.add.reduceat(exits, starts, axis=1), np.add.reduceat(at_risk, starts))
    return np.repeat(chances, np.diff(starts, append=len(at_risk)), axis=1)


def _note_basis(sets: RiskSets, bands: Bands, least: int, tail: int, tail_chance: float, note: Notify) -> None:
    if not sets.exits.any():
        note(
            "warning",
            "No claim has been seen to recover, die or be transferred, so the valuation pays any claim until its "
            "cover ends.",
        )
        return
    monthly = 1 - (1 - tail_chance) ** DAYS_IN_MONTH
    if not tail:
        note(
            "fallback",
            f"There are never {least} claims at risk together, so the valuation uses one rate of exit, {monthly:.1%} "
            f"a month, for every age and length of claim (exits observed: {sets.exits.sum():.0f}).",
        )
        return
    note(
        "fallback",
        f"After day {tail:,} of claim under {least} claims are at risk. From there the valuation holds the rate of "
        f"exit at {monthly:.1%} a month for all ages, as observed on the longest claims.",
    )
    enough = sets.at_risk.sum(axis=0) >= least
    thin = ((sets.at_risk < least) & enough).sum(axis=1) / enough.sum()
    if thin.any():
        shares = listed(f"{label} ({share:.0%})" for label, share in zip(bands.labels, thin, strict=True) if share)
        note(
            "fallback",
            f"On days of claim when a band has under {least} claims at risk, the valuation takes the rates of a wider "
            f"band. Bands, with their share of such days: {shares}.",
        )
    if early := int((~enough[:tail]).sum()):
        note(
            "fallback",
            f"On {early:,} earlier days of claim, such as those of a deferred period, under {least} claims are at risk "
            "at all ages together. Their rates are pooled with those of the days next to them. Within a deferred "
            "period the recovery shock then acts on rates that were not observed (valuation.shock_deferred_months).",
        )
