"""Solvency II's standard charges for NSLT health, and for a catastrophe in all the health business."""

import statistics
from dataclasses import asdict

import numpy as np
import pandas as pd

from orsaflow.core.errors import InputError
from orsaflow.core.formats import amount
from orsaflow.core.rules import HealthCat, RuleSet, Sigmas
from orsaflow.engine.context import Context
from orsaflow.subjects.epifp import epifp_rows
from orsaflow.subjects.pmi import nslt
from orsaflow.subjects.pmi.book import Book, doubts_about_size
from orsaflow.subjects.pmi.epifp import risk_groups
from orsaflow.subjects.pmi.model import expenses_and_strain, provisions
from orsaflow.subjects.pmi.queries.capital import closed_accounts
from orsaflow.subjects.pmi.queries.reserve import balance_sheet

STAND_IN_COSTS = {"accident_cost": 10_000, "hospital_cost": 5_000, "consultation_cost": 100}


def write_charges(ctx: Context, parent: str, amounts: dict[str, float]) -> None:
    """Write the charges of a module's parts."""
    rows = pd.DataFrame({"module": [f"{parent}.{name}" for name in amounts], "amount": amounts.values()})
    ctx.write("charges", rows.assign(view="standard", scenario="shock", business="pmi"))


def write_nslt(ctx: Context, rules: RuleSet) -> None:
    """Write the NSLT charges and the volumes, today and at each planned year-end."""
    settings = ctx.study.pmi.nslt
    rows, balance = ctx.frame("pmi_book"), balance_sheet(ctx)
    book, years = Book.from_frame(rows, rows.year.max()), rows.groupby("year").sum(numeric_only=True)
    ctx.note("warning", *doubts_about_size(years, balance))
    sigmas = rules.health_nslt.segments["medical_expense"]
    own_sigma = _premium_usp(ctx, rules, sigmas.premium)
    if settings.usp:
        if own_sigma is None:
            raise InputError(
                "pmi.nslt.usp: the method needs the latest five or more consecutive years of inputs.pmi_accounts, "
                "each with premiums and claims above zero. Add the years, or turn the option off."
            )
        sigmas = Sigmas(premium=own_sigma, reserve=sigmas.reserve)

    expenses, strain = expenses_and_strain(book, ctx.study.pmi.risks.new_business)
    margin = book.net_premium - book.net_claims - expenses
    held, net = provisions(book, balance), book.net_premium.sum(1)
    following = np.minimum(np.arange(book.years + 1) + 1, book.years)
    segments = [
        nslt.Segment(
            nslt.premium_volume(last, ahead, settings.future_premiums, settings.premium_capped), reserve, sigmas
        )
        for last, ahead, reserve in zip(net, net[following], held.net_claims.clip(lower=0), strict=True)
    ]
    outlook = pd.DataFrame(
        {
            "year": range(book.years + 1),
            "premium": book.premium.sum(axis=1),
            "net_premium": net,
            "claims": book.claims.sum(axis=1),
            "net_claims": book.net_claims.sum(axis=1),
            "provisions": held.gross,
            "net_provisions": held.net,
            "profit": (margin - strain).sum(axis=1),
            "fixed_expenses": ctx.study.pmi.fixed_expenses * expenses.sum(axis=1),
            "lives": book.lives.sum(axis=1),
            "premium_reserve": [nslt.premium_reserve_charge([segment], rules.health_nslt) for segment in segments],
            "lapse": [nslt.lapse_charge(settings.unexpired * margin[year], rules.health_nslt) for year in following],
        }
    )
    today, ahead, segment = outlook.iloc[0], outlook.iloc[1], segments[0]
    if -1 not in years.index:
        ctx.note("fallback", "The PMI accounts do not reach back 24 months: operational risk assumes no growth.")
    volumes = {
        "count": today.lives,
        "annual_premium": today.premium,
        "prior_premium": years.premium.get(-1, today.premium),
        "net_earned_premium": today.net_premium,
        "prior_net_earned_premium": (years.premium - years.ceded_premium).get(-1, today.net_premium),
        "net_premium": years.written_premium[0] - years.ceded_premium[0],
        "provisions": today.provisions,
        "net_provisions": today.net_provisions,
        "expected_claims": ahead.net_claims,
        "expected_profit": ahead.profit,
        "fixed_expenses": ahead.fixed_expenses,
    }
    detail = {
        "premium_volume": segment.premium,
        "reserve_volume": segment.reserve,
        "premium_sigma": sigmas.premium,
        "reserve_sigma": sigmas.reserve,
        "sigma": segment.sigma(rules.health_nslt),
        "usp": settings.usp,
    }
    write_charges(ctx, "health.nslt", {"premium_reserve": today.premium_reserve, "lapse": today.lapse})
    ctx.write("volumes", pd.DataFrame(volumes.items(), columns=["measure", "amount"]).assign(business="pmi"))
    ctx.write("health_nslt", pd.DataFrame([detail]))
    ctx.write("pmi_outlook", outlook)
    groups = risk_groups(book, expenses, settings.unexpired, balance.unearned_premium)
    ctx.write("epifp", epifp_rows("pmi", {name: [group] for name, group in groups.items()}, in_own_funds=False))


def _premium_usp(ctx: Context, rules: RuleSet, standard: float) -> float | None:
    """Fit the premium-risk method to the latest unbroken run of gross accounts, if that is long enough."""
    rows = closed_accounts(ctx)
    rows["loss"] = rows.first_estimate.fillna(rows.claims - rows.catastrophe_claims.fillna(0))
    years = rows.groupby("year")[["premium", "loss"]].sum()
    usable = years[(years > 0).all(axis=1)]
    run = usable[years.index.max() - usable.index == np.arange(len(usable))[::-1]]
    credibility = rules.usp.credibility_for(len(run))
    if not credibility:
        return None
    if rows.first_estimate[rows.year.isin(run.index)].isna().any():
        ctx.note(
            "fallback",
            "Where the PMI accounts give no first_estimate, the premium-risk USP uses incurred claims. These lack "
            "handling costs and include earlier years' run-off, so they do not meet Annex XVII.",
        )
    fit = nslt.fit_premium_risk(run.premium, run.loss)
    sigma = nslt.usp_sigma(fit.sigma, len(run), credibility, standard)
    row = asdict(fit) | {"fitted": fit.sigma, "sigma": sigma, "standard": standard}
    ctx.write("health_nslt_usp", pd.DataFrame([row | {"years": len(run), "credibility": credibility}]))
    return sigma


def write_losses(ctx: Context, rules: HealthCat) -> dict[str, float]:
    """Write the exposures and gross losses, and give the losses after the catastrophe cover."""
    settings = ctx.study.pmi.catastrophe
    lives, one_year, permanent = _health_exposure(ctx)
    stand_ins = {key: cost for key, cost in STAND_IN_COSTS.items() if getattr(settings, key) is None}
    costs = {key: getattr(settings, key) for key in STAND_IN_COSTS} | stand_ins
    benefits = {
        "death": settings.accidental_death,
        "permanent_disability": permanent,
        "disability_12_months": one_year,
        "medical_treatment": lives * costs["accident_cost"],
    }
    ratios = _accident_ratios(ctx, rules, benefits) if any(benefits.values()) else []
    countries = [(ratio, {event: share * size for event, size in benefits.items()}) for ratio, share in ratios]
    if settings.buildings is None and permanent:
        ctx.note(
            "warning",
            "Accident concentration is taken as nil, as pmi.catastrophe.buildings is not set. It applies to group "
            "income protection; set it to [] if there is none.",
        )
    buildings = [(place.people, place.model_dump(exclude={"people"})) for place in settings.buildings or []]
    care = {
        "hospital": costs["hospital_cost"],
        "consultation": costs["consultation_cost"],
        "no_formal_care": settings.no_care_cost,
    }
    gross = {
        "mass_accident": nslt.mass_accident(countries, rules),
        "concentration": nslt.accident_concentration(buildings, rules),
        "pandemic": nslt.pandemic(permanent, lives, care, rules),
    }
    for key, cost in stand_ins.items() if lives else ():
        loss = gross["mass_accident" if key == "accident_cost" else "pandemic"]
        ctx.note(
            "fallback",
            f"A catastrophe charge of {amount(loss)} rests on a {key.replace('_', ' ')} of {cost:,} that is not the "
            f"insurer's own. pmi.catastrophe.{key} is not set.",
            cost=loss,
        )
    ctx.write("health_cat", pd.DataFrame([{"lives": lives, **benefits, **gross, "ceded": settings.ceded}]))
    return {name: loss * (1 - settings.ceded) for name, loss in gross.items()}


def _health_exposure(ctx: Context) -> tuple[float, float, float]:
    """Lives with medical cover, and income protection's benefits for a year and for good."""
    volumes = ctx.frame("volumes") if ctx.has("volumes") else pd.DataFrame(columns=["business", "measure", "amount"])
    totals = volumes.groupby("measure").amount.sum()
    pmi = ctx.frame("pmi_book").groupby("year").lives.sum()[0] if ctx.has("pmi_book") else None
    lifelong = volumes.set_index(["business", "measure"]).amount.get(("medical", "count"))
    permanent = totals.get("disability_permanent")
    books = {"annually renewable medical": pmi, "lifelong medical": lifelong, "income protection": permanent}
    if absent := [name for name, exposure in books.items() if exposure is None]:
        ctx.note("info", f"Health catastrophe covers no {' or '.join(absent)} contracts, as this run values none.")
    return (pmi or 0.0) + (lifelong or 0.0), totals.get("disability_one_year", 0.0), permanent or 0.0


def _accident_ratios(ctx: Context, rules: HealthCat, benefits: nslt.Benefits) -> list[tuple[float, float]]:
    """Each country's mass-accident ratio and share of the insured."""
    shares, ratios = ctx.study.pmi.catastrophe.countries, rules.mass_accident_ratios
    if shares:
        return [(ratios[country], share) for country, share in shares.items()]
    median, worst = statistics.median(ratios.values()), max(ratios.values())
    more = nslt.mass_accident([(worst - median, benefits)], rules)
    ctx.note(
        "fallback",
        f"The mass accident strikes {median:.2%} of the insured, the median of the law's ratios; the highest, "
        f"{worst:.2%}, would cost {amount(more)} more. pmi.catastrophe.countries is not set.",
        cost=more,
    )
    return [(median, 1.0)]
