"""The degree of benefit of each segment, from the claims that are linked to their contracts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from orsaflow.core.messages import Aside, Note
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.bases import ANY, BOOK, stacked
from orsaflow.subjects.experience.degree import Degree, credible_degree, observed_degree
from orsaflow.subjects.experience.queries.shifts import Choice, Shifts, Warns
from orsaflow.subjects.experience.queries.years import counted_years, time_today
from orsaflow.subjects.experience.uncertainty import Shift

_FEWEST_CLAIMS = 30
_PLAUSIBLE = (0.3, 1.5)
"""Beyond these, the two files more likely give their benefits in different units."""


def estimate_degrees(ctx: Context, years: range, shifts: Shifts) -> dict[str, Degree]:
    """Write `degree_of_benefit`, and add its error and its effect to the shifts of incidence.

    A segment that has claims enough is tested against the full benefit, which is the prudent prior. The others take
    the degree of those small segments together.
    """
    if not ctx.has("claim_degrees"):
        return {}
    sums = ctx.frame("claim_degrees")
    sums = sums[sums.year.isin(counted_years(ctx, years))]
    is_large = sums.groupby("segment").claims.transform("sum") >= _FEWEST_CLAIMS
    parts = dict(iter(sums.groupby(sums.segment.where(is_large, ANY))))
    observed = {str(name): observed_degree(part) for name, part in parts.items() if part.claims.sum() >= _FEWEST_CLAIMS}
    _note_implausible(ctx, observed)
    adopted = {
        name: degree._replace(mean=credible_degree(degree, 1.0) if degree.mean >= _PLAUSIBLE[0] else 1.0)
        for name, degree in observed.items()
    }
    weights = np.array([parts[name].weight.sum() for name in adopted])
    if all(degree.mean == 1 for degree in adopted.values()):
        return adopted

    rows = {BOOK: pd.DataFrame({"degree": [1.0]})}
    rows |= {(name, ANY): pd.DataFrame({"degree": [degree.mean]}) for name, degree in adopted.items()}
    ctx.write("degree_of_benefit", stacked(rows))
    means, errors, _ = np.array(list(adopted.values())).T
    mean = float(np.average(means, weights=weights))
    shifts.errors.append(Shift.level(float(np.linalg.norm(weights * errors) / (weights @ means))))
    statement = (
        f"Claims are paid {mean:.0%} of the benefit that their contracts insure, on average, and new claims are valued "
        "at their segment's degree of benefit."
    )
    warns: Warns = "never" if mean > 0.5 else "always"
    shifts.choices.append(Choice("degree", statement, "At the full benefit", Shift.level(-np.log(mean)), warns))
    return adopted


def _note_implausible(ctx: Context, observed: Mapping[str, Degree]) -> None:
    low, high = _PLAUSIBLE
    if odd := sorted({round(degree.mean, 2) for degree in observed.values() if not low <= degree.mean <= high}):
        note = Note(
            "experience.implausible_degree",
            "The claims' annual_benefit is {degrees:and} of their contracts' disability_benefit, in the book or in "
            "some segments. New claims are valued at the greater of the two. Check that both are yearly amounts, in "
            "the same unit.",
            degrees=[Aside("{degree:percent.0}", degree=degree) for degree in odd[:5]],
        )
        ctx.note("warning", note)


def as_if_in_full(onsets: pd.DataFrame, degrees: Mapping[str, Degree]) -> pd.DataFrame:
    """The onsets, with the benefits that their contracts insured."""
    others = degrees[ANY].mean if ANY in degrees else 1.0
    mean = onsets.segment.map({name: degree.mean for name, degree in degrees.items()}).astype(float).fillna(others)
    return onsets.assign(benefits=onsets.benefits / mean, squares=onsets.squares / mean**2)


def growth_since(ctx: Context, onsets: pd.DataFrame, degrees: Mapping[str, Degree]) -> float:
    """The most by which the cover may have grown since these onsets, as stated or as the linked claims show it."""
    stated = [ctx.study.valuation.cover_growth, *(each.cover_growth or 0 for each in ctx.study.products.values())]
    growth = max(0.0, *stated, *(degree.yearly_growth for degree in degrees.values()))
    years_ago = time_today(ctx) - np.average(onsets.year + 0.5, weights=onsets.events) if len(onsets) else 0.0
    return float((1 + growth) ** max(years_ago, 0) - 1)
