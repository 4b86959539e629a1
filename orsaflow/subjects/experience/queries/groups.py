"""Set events against the exposure of their own segment and sex, and tell where the bases do not match."""

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.core.messages import Aside, BoardNote, Note
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.bases import ANY, GROUP, NO_SEGMENT, nearest
from orsaflow.subjects.experience.by_age import Rates, expected_events
from orsaflow.subjects.experience.cells import UNLABELLED
from orsaflow.subjects.experience.queries.bases import read_groups
from orsaflow.subjects.experience.queries.tables import some

_TELLING = 10
"""Events expected before a segment that has none is taken to be missing from the base."""


def without_silent_segments(cells: pd.DataFrame, events: pd.DataFrame) -> pd.DataFrame:
    """The cells of the segments that the events' base holds. A small one may have no event, and stays."""
    exposure = cells.groupby("segment").exposure.sum()
    held = exposure.index.isin(events.segment.unique())
    silent = exposure[~held & (exposure * cells.events.sum() >= _TELLING * exposure[held].sum())]
    return cells[~cells.segment.isin(silent.index)]


def without_last_ages(ctx: Context, cells: pd.DataFrame) -> pd.DataFrame:
    """The cells, less the ages at which a segment's cover would often end inside the deferred period.

    Such claims are never seen, and the valuation pays nothing on them. Counting those ages would allow for it twice.
    """
    ends = ctx.query(
        """SELECT segment, max(age) AS age FROM (
            SELECT segment, age, sum(contracts) AS ended FROM exits WHERE reason = 'matured' GROUP BY ALL
        ) JOIN (SELECT segment, age, sum(days) / 365 AS lived FROM exposure_by_cover GROUP BY ALL) USING (segment, age)
        JOIN (SELECT segment, age - 1 AS age, sum(days) / 365 AS later FROM exposure_by_cover GROUP BY ALL
            UNION ALL SELECT segment, max(age), 0 FROM exposure_by_cover GROUP BY ALL) USING (segment, age)
        WHERE ended >= greatest(lived / 2, 10) AND later < lived / 2 GROUP BY ALL"""
    )
    waits, limits = read_groups(ctx, "deferred"), {}
    lived = cells.groupby(["segment", "first_age"]).exposure.sum().to_dict()
    for segment, age in zip(ends.segment, ends.age, strict=True):
        wait = waits[nearest(waits, segment, ANY)]
        # Cover ends on the eve of the next birthday if this age is lived through, and on this birthday if it is not.
        reached = min(lived.get((segment, age), 0) / max(lived.get((segment, age - 1), 0), 1e-9) * 1.5, 1)
        limits[segment] = age + reached - wait.period_days @ wait.share / DAYS_IN_YEAR
    late = cells.last_age + 0.97 > cells.segment.map(limits).astype(float)
    return cells[~late] if cells.events[late].sum() <= cells.events.sum() / 5 and not late.all() else cells


def note_segments(ctx: Context, base: str, cells: pd.DataFrame, silent: pd.Series, onsets: pd.DataFrame) -> None:
    """Warn of the segments that only one base has."""
    if len(silent):
        share = silent.sum() / (silent.sum() + cells.exposure.sum())
        note = Note(
            "experience.segments_without_claims",
            "{share:percent.0} of the disability cover is in segments that have no claim to measure, and takes the "
            "other segments' rates: {segments:and}. If their claims go by another name, map it under "
            "inputs.claims.values.",
            share=share,
            segments=some(silent),
        )
        ctx.note("warning", note)
    strays = onsets[~onsets.segment.isin([NO_SEGMENT, *cells.segment.unique(), *silent.index])]
    if len(strays):
        warning = BoardNote(
            "experience.claims_without_cover",
            "{share:percent.0} of recent claims are of products that have no disability cover on file, and do not "
            "count in the rate of new claims.",
            "{share:percent.0} of recent claims are in segments that have no disability cover in the {base}, and set "
            "no incidence: {segments:and}. If their contracts go by another name, map it under inputs.claims.values.",
            share=strays.events.sum() / onsets.events.sum(),
            base=base,
            segments=some(strays.groupby("segment").events.sum()),
        )
        ctx.note("warning", warning, cost=strays.benefits.sum() / onsets.year.nunique() or None)


def note_amounts(
    ctx: Context,
    base: str,
    cover: pd.DataFrame,
    cells: pd.DataFrame,
    onsets: pd.DataFrame,
    keys: list[str],
    rates: Rates,
    growth: float,
) -> None:
    """Warn where only one base tells segments or sexes apart, or where claims are not of the size insured.

    The cover's `growth` since the claims began may explain that they are smaller than today's.
    """
    labels = {"claims": onsets, base: cover}
    apart = {key: [name for name, rows in labels.items() if (rows[key] != UNLABELLED[key]).any()] for key in GROUP}
    several = [key for key in GROUP if key not in keys and max(onsets[key].nunique(), cover[key].nunique()) > 1]
    gap, error, yearly = _gap(
        ctx, cells, onsets[onsets.segment.isin(cells.segment.unique()) | ("segment" not in keys)], rates
    )
    gap = gap if gap > 0 else min((1 + gap) * (1 + growth) - 1, 0)
    size = _size_of_error(gap, yearly)
    if several:
        ctx.note("warning", _not_told_apart(several, apart, size), cost=gap * yearly or None)
    elif abs(gap) > max(0.05, 3 * error):
        warning = BoardNote(
            "experience.incidence_by_size",
            "Recent claims are not of the size that the assumptions expect, which misstates the cost of new claims.",
            "{size:capital}. Put large and small benefits in segments of their own.",
            size=size,
        )
        ctx.note("warning", warning, cost=gap * yearly)


def _size_of_error(gap: float, yearly: float) -> Aside:
    if not yearly:
        return Aside("the bases give no benefits by which to measure the error")
    if abs(gap) < 0.005:
        return Aside("recent claims insure within 1% of what the rates lead one to expect")
    return Aside(
        "recent claims insure {gap:percent.0} {more_or_less} on average than the rates lead one to expect, so the cost "
        "of new claims is {misstated} by about {error:percent.0}, or {benefit:amount} of yearly benefit in a year's "
        "claims",
        gap=abs(gap),
        more_or_less="more" if gap > 0 else "less",
        misstated="understated" if gap > 0 else "overstated",
        error=abs(gap / (1 + gap)),
        benefit=abs(gap) * yearly,
    )


def _not_told_apart(keys: list[str], apart: dict[str, list[str]], size: Aside) -> BoardNote:
    """`apart` has the bases that give each key."""
    reasons = [
        Aside("only the {base} give the {key}", base=apart[key][0], key=key)
        if len(apart[key]) == 1
        else Aside("the bases share no {key}'s name", key=key)
        for key in keys
    ]
    return BoardNote(
        "experience.incidence_not_told_apart",
        "The files do not allow the rate of new claims to be set for each product or sex, which may misstate their "
        "cost.",
        "Incidence is not told apart by {keys:or}, as {reasons:and}; {size}. Give both bases the column, with the same "
        "labels.",
        keys=keys,
        reasons=reasons,
        size=size,
    )


def _gap(ctx: Context, cells: pd.DataFrame, onsets: pd.DataFrame, rates: Rates) -> tuple[float, float, float]:
    """The claims' mean benefit over that expected, less 1; its standard error; and a year's expected benefits."""
    if not ctx.has("insured_benefits") or onsets.with_benefit.sum() < max(onsets.events.sum() / 2, 1):
        return 0, 0, 0
    insured = ctx.frame("insured_benefits")
    by_group = insured.groupby(GROUP)[["contracts", "benefits"]].sum()
    means = [
        cells.join((sums.benefits / sums.contracts).rename("mean"), on=on)["mean"]
        for sums, on in ((insured.set_index([*GROUP, "age"]), [*GROUP, "first_age"]), (by_group, GROUP))
    ]
    benefit = means[0].fillna(means[1])
    expected = expected_events(cells, rates) * benefit.notna()
    if not expected.any() or not onsets.benefits.any():
        return 0, 0, 0
    mean, count = np.average(benefit.fillna(0), weights=expected), onsets.with_benefit.sum()
    actual = onsets.benefits.sum() / count
    error = np.sqrt(max(onsets.squares.sum() / count - actual**2, 0) / count) / mean
    return actual / mean - 1, error, mean * expected.sum() / cells.year.nunique()
