"""The PMI accounts and their volatility, the capital model of the study, and the formula measures beside it."""

from dataclasses import asdict

import pandas as pd

from orsaflow.core.formats import amount
from orsaflow.core.remarks import listed
from orsaflow.core.rules import Usp
from orsaflow.engine.context import Context
from orsaflow.subjects.pmi import calibration, requirements
from orsaflow.subjects.pmi.book import Book, last_complete_year
from orsaflow.subjects.pmi.model import Z_995, Model
from orsaflow.subjects.pmi.queries.reserve import balance_sheet
from orsaflow.subjects.pmi.ruin import Simulation
from orsaflow.subjects.pmi.settings.book import Pmi

SETTINGS = ["horizon", "interest", "payout", "fixed_expenses", "risks", "correlation"]
SETTINGS += ["ruin_probability", "paths", "capital", "operational", "corporate_default", "mcr", "ecr"]


def study_model(ctx: Context) -> Model:
    """The book under the study's risks, with the claims volatility that was settled upstream."""
    settings = Pmi(**{key: getattr(ctx.study.pmi, key) for key in SETTINGS})
    model = Model(Book.from_frame(ctx.frame("pmi_book"), settings.horizon), balance_sheet(ctx), settings)
    claims = settings.risks.claims.model_copy(update={"up_to": ctx.frame("pmi_volatility").used[0] * Z_995})
    return model.with_risks(settings.risks.model_copy(update={"claims": claims}))


def _formula_parts(ctx: Context, model: Model) -> dict[str, dict[str, float]]:
    years = ctx.frame("pmi_book").groupby("year").sum(numeric_only=True)
    past, last, rates = years.loc[:0], years.loc[0], model.settings.mcr
    if len(past) < 3 and past.ceded_claims.any():
        ctx.note("fallback", f"The Solvency I reinsurance ratio rests on {len(past)} of its three years of claims.")
    retention = requirements.reinsurance_ratio((past.claims - past.ceded_claims).sum(), past.claims.sum(), rates)
    return {
        "mcr": requirements.mcr_bases(last.written_premium, last.claims, retention, rates),
        "ecr": requirements.ecr_parts(last.written_premium - last.ceded_premium, model.balance, model.settings.ecr),
    }


def note_doubts(ctx: Context, model: Model) -> None:
    """Warn of what the model leaves out."""
    settings = model.settings
    if unmodelled := [name for name in ("claims", "pricing", "reserving") if name not in settings.risks.active()]:
        ctx.note("warning", f"The PMI model's premium and reserve loss leaves out {listed(unmodelled)} risk.")
        doubt = f"in which the study turns off {listed(unmodelled)} risk"
        ctx.write("model_doubts", pd.DataFrame([{"model": "pmi", "doubt": doubt}]))
    elif ctx.has("pmi_reserve"):
        # The share of the claims that is kept, on Mack's gross error.
        last = model.book.net_claims[0].sum()
        shown = Z_995 * ctx.frame("pmi_reserve").error[0] * last / (model.book.claims[0].sum() or 1)
        if (gap := shown - settings.risks.reserving.months / 12 * last) > 0:
            ctx.note(
                "warning",
                f"The claims triangle shows {amount(gap)} more reserving risk than the PMI model holds. Raise "
                f"pmi.risks.reserving.months to {12 * shown / last:.2g}.",
                cost=gap,
            )
            doubt = "which holds less reserving risk than the claims triangle shows"
            ctx.write("model_doubts", pd.DataFrame([{"model": "pmi", "doubt": doubt}]))
    competition = settings.risks.competition
    if competition.enabled and (competition.start_year or 0) > settings.horizon:
        ctx.note("warning", "pmi.risks.competition.start_year is beyond pmi.horizon, so the ICA holds no price cut.")


def write_measures(ctx: Context, simulation: Simulation, margins: requirements.Margins) -> None:
    """Write the MCR, the ECR and the ICA, with their parts."""
    insurance, *interval = simulation.capital()
    parts = _formula_parts(ctx, simulation.model) | {"ica": margins.ica_parts(insurance)}
    measures = [
        ("mcr", max(parts["mcr"].values()), None, None),
        ("ecr", sum(parts["ecr"].values()), None, None),
        ("ica", margins.ica(insurance), *map(margins.ica, interval)),
    ]
    ctx.write("pmi_capital", pd.DataFrame(measures, columns=["measure", "amount", "lower", "upper"]))
    amounts = [(measure, *part) for measure, named in parts.items() for part in named.items()]
    ctx.write("pmi_capital_parts", pd.DataFrame(amounts, columns=["measure", "part", "amount"]))


def write_ruin(ctx: Context, simulation: Simulation, margins: requirements.Margins, held: float) -> None:
    """Write the chance of ruin with the capital `held`."""
    model, settings = simulation.model, simulation.model.settings
    ruin = zip(("ruin_probability", "ruin_lower", "ruin_upper"), simulation.ruin_probability(held), strict=True)
    summary = dict(ruin) | {
        "horizon": settings.horizon,
        "target": settings.ruin_probability,
        "paths": settings.paths,
        "capital_held": held,
        "ruin_after_margins": simulation.ruin_probability(margins.left_for_insurance(held))[0],
        "one_year_loss": simulation.one_year_loss(),
        "premium_reserve_loss": model.premium_and_reserve_loss(),
    }
    ctx.write("pmi_ruin", pd.DataFrame([summary]))


def closed_accounts(ctx: Context) -> pd.DataFrame:
    """The accounts of the years that have ended."""
    last, _ = last_complete_year(ctx.study.valuation_date)
    return ctx.query("FROM pmi_accounts WHERE year <= ? ORDER BY year, business", [last])


def write_volatility(ctx: Context, usp: Usp) -> None:
    """Write the volatility of claims and its back-test."""
    chosen = ctx.study.pmi.risks.claims.up_to
    accounts, excluded = closed_accounts(ctx), ctx.study.pmi.exclude_years
    if absent := sorted(set(excluded) - set(accounts.year)):
        ctx.note("warning", f"pmi.exclude_years names {listed(absent)}, for which there are no closed PMI accounts.")
    growth = calibration.cost_growth(accounts, excluded)
    found, fixed = calibration.claims_volatility(growth, usp), None if chosen is None else chosen / Z_995
    source = "study" if fixed is not None else "accounts" if found.credibility else "paper"
    if source == "paper":
        ctx.note("fallback", "Claims volatility needs five consecutive years of PMI accounts: the paper's stands in.")
    if source == "accounts" and found.used < calibration.PAPER_VOLATILITY / 2:
        ctx.note("warning", "The PMI accounts give under half the paper's claims volatility. Were they smoothed?")
    tested = calibration.back_test(growth, usp, fixed)
    p_value = calibration.back_test_p_value(int(tested.outside.sum()), len(tested)) if len(tested) else None
    if p_value is not None and p_value < 0.05:
        ctx.note("warning", "PMI claims volatility fails its back-test. Consider raising pmi.risks.claims.up_to.")
    used = found.used if fixed is None else fixed
    ctx.write("pmi_volatility", pd.DataFrame([asdict(found) | {"used": used, "source": source, "p_value": p_value}]))
    ctx.write("pmi_backtest", tested)
