"""Premium indexing of lifelong medical cover."""

import numpy as np
import pandas as pd

from orsaflow.actuarial.medical.basis import TechnicalBasis
from orsaflow.actuarial.medical.indexing import Contracts
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.errors import InputError
from orsaflow.inputs.medical_policies import recent_entrants
from orsaflow.tasks.medical import ages_within, stored_basis

_USUAL_AGES = (25, 40, 55, 70)
_USUAL_ENTRANTS = range(20, 56)
_RECENT_YEARS = 5


@stage("valuation_date", "indexing", "medical.technical_rate")
def indexing(ctx: Context) -> None:
    """Share medical inflation between premium and reserve, and find the indexing that is fair."""
    basis, settings = stored_basis(ctx), ctx.study.indexing
    rate = ctx.study.medical.technical_rate if settings.technical_rate is None else settings.technical_rate
    contracts = Contracts.priced(basis, rate, settings.inflation)
    ages = ages_within(basis, settings.entry_ages, _USUAL_AGES, "indexing.entry_ages")
    entrants, source = _entrants(ctx, basis)

    all_ages = contracts.by_entry_age()
    chosen = all_ages[all_ages.entry_age.isin(ages)]
    if unsolved := ", ".join(map(str, chosen.entry_age[chosen.alpha.isna()])):
        ctx.note(
            "warning",
            f"No one α is fair at entry age {unsolved}: there is no inflation to share before the last age, or no "
            "multiple of it balances the reserve increases.",
        )
    alphas = {age: contracts.fair_alpha({age: 1}) if settings.alpha is None else settings.alpha for age in ages}
    reserves = pd.concat([contracts.under_each_rule(age, settings.reserve_increase, alphas[age]) for age in ages])
    if (reserves.premium < 0).any():
        ctx.note(
            "warning", "An indexing rule makes a premium negative: see indexing.reserve_increase and indexing.alpha."
        )
    whole = contracts.fairness(entrants)
    assumed = {"entrants": source, "technical_rate": rate, "reserve_increase": settings.reserve_increase}
    path = {"lowest_inflation": min(settings.inflation), "highest_inflation": max(settings.inflation)}

    ctx.write("indexing", chosen)
    ctx.write("indexing_all_ages", all_ages)
    ctx.write("indexing_reserves", reserves)
    ctx.write("indexing_portfolio", pd.DataFrame([whole | assumed | path]))
    ctx.write("indexing_entrants", pd.DataFrame(entrants.items(), columns=["entry_age", "share"]))
    groups = {str(age): {age: 1.0} for age in ages} | {"portfolio": entrants}
    ctx.write("indexing_apv", pd.concat([_apv_curve(contracts, name, group) for name, group in groups.items()]))


def _entrants(ctx: Context, basis: TechnicalBasis) -> tuple[dict[int, float], str]:
    """Each entry age's share, and where the shares come from."""
    stated, source = ctx.study.indexing.entrants, "study"
    if stated is not None:
        counts = stated if isinstance(stated, dict) else dict.fromkeys(range(stated[0], stated[1] + 1), 1.0)
        ages_within(basis, list(counts), (), "indexing.entrants")
        if not any(counts.values()):
            raise InputError("indexing.entrants has nobody in it. Give a positive number for at least one age.")
    else:
        recent = recent_entrants(ctx, ctx.study.valuation_date, _RECENT_YEARS) if ctx.has("medical_policies") else {}
        counts, source = {age: count for age, count in recent.items() if age in basis.ages}, "policies"
        if len(counts) < len(recent):
            ctx.note("fallback", "Medical entrants at ages outside the basis are left out of the portfolio's fair α.")
        if not counts:
            counts, source = dict.fromkeys(ages_within(basis, None, _USUAL_ENTRANTS, ""), 1.0), "default"
            span = f"{min(counts)} to {max(counts)}"
            ctx.note("fallback", f"The portfolio's fair α is for equal numbers aged {span}: state indexing.entrants.")
    return {age: counts[age] / sum(counts.values()) for age in sorted(counts)}, source


def _apv_curve(contracts: Contracts, name: str, entrants: dict[int, float]) -> pd.DataFrame:
    """APV(α) from 0 to half as far again as the fair α."""
    alphas = np.sort(np.linspace(0, 1.5 * (round(contracts.fair_alpha(entrants) or 0, 2) or 1), 16))
    value = contracts.reserve_increase_value(entrants)
    return pd.DataFrame({"entrant": name, "alpha": alphas, "apv": [value(alpha) for alpha in alphas]})
