"""Private medical insurance: the book, the volatility of its claims, and its capital."""

from dataclasses import asdict

import pandas as pd

from orsaflow.actuarial.experience.remarks import listed
from orsaflow.actuarial.pmi import calibration, requirements
from orsaflow.actuarial.pmi.book import BalanceSheet, Book, doubts_about_years, last_complete_year, rolling_years
from orsaflow.actuarial.pmi.cash_flow import cash_flow_model
from orsaflow.actuarial.pmi.model import Z_995, Model
from orsaflow.actuarial.pmi.ruin import Simulation
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.errors import InputError
from orsaflow.rules import rule_set
from orsaflow.study.pmi import Pmi

MODEL_SETTINGS = ["horizon", "interest", "payout", "fixed_expenses", "risks", "correlation"]
CAPITAL_SETTINGS = ["ruin_probability", "paths", "capital", "operational", "corporate_default", "mcr", "ecr"]


def closed_accounts(ctx: Context) -> pd.DataFrame:
    """The accounts of the years that have ended."""
    last, _ = last_complete_year(ctx.study.valuation_date)
    return ctx.query("FROM pmi_accounts WHERE year <= ? ORDER BY year, business", [last])


def balance_sheet(ctx: Context) -> BalanceSheet:
    """The balance sheet, which must state the claims provision."""
    rows = ctx.frame("pmi_balance")
    if "claims_provision" not in set(rows.item):
        raise InputError("inputs.pmi_balance: no row has the item claims_provision. Add one, with 0 if there is none.")
    return BalanceSheet.from_frame(rows)


@stage("valuation_date", "pmi.horizon")
def pmi_book(ctx: Context) -> None:
    """Lay the PMI accounts and plan out in years around the valuation date."""
    plan = ctx.frame("pmi_plan") if ctx.has("pmi_plan") else None
    rows, notes = rolling_years(ctx.frame("pmi_accounts"), plan, ctx.study.valuation_date, ctx.study.pmi.horizon)
    ctx.note("fallback", *notes)
    ctx.note("warning", *doubts_about_years(ctx.frame("pmi_accounts"), plan, ctx.study.valuation_date))
    ctx.write("pmi_book", rows)


@stage("valuation_date", "rules.set", "pmi.exclude_years", "pmi.risks.claims")
def pmi_volatility(ctx: Context) -> None:
    """Calibrate the volatility of PMI claims on the accounts, and back-test it."""
    usp, chosen = rule_set(ctx.study.valuation_date, ctx.study.rules).usp, ctx.study.pmi.risks.claims.up_to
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


@stage("seed", *(f"pmi.{key}" for key in MODEL_SETTINGS + CAPITAL_SETTINGS))
def pmi_capital(ctx: Context) -> None:
    """Compute the PMI book's MCR and ECR, and simulate its ICA."""
    model = _model(ctx)
    settings, balance = model.settings, model.balance
    held = balance.surplus if settings.capital is None else settings.capital
    if not balance.own_assets:
        ctx.note("warning", "The PMI balance sheet lists no assets, so the ECR and ICA have no charge for them.")
    simulation, margins = Simulation(model, ctx.study.seed, ctx.map), requirements.Margins.of(balance, settings)
    insurance, *interval = simulation.capital()
    parts = _formula_parts(ctx, model) | {"ica": margins.ica_parts(insurance)}
    measures = [
        ("mcr", max(parts["mcr"].values()), None, None),
        ("ecr", sum(parts["ecr"].values()), None, None),
        ("ica", margins.ica(insurance), *map(margins.ica, interval)),
    ]
    ctx.write("pmi_capital", pd.DataFrame(measures, columns=["measure", "amount", "lower", "upper"]))
    amounts = [(measure, *part) for measure, named in parts.items() for part in named.items()]
    ctx.write("pmi_capital_parts", pd.DataFrame(amounts, columns=["measure", "part", "amount"]))
    ruin, ruin_lower, ruin_upper = simulation.ruin_probability(held)
    summary = {
        "horizon": settings.horizon,
        "target": settings.ruin_probability,
        "paths": settings.paths,
        "capital_held": held,
        "ruin_probability": ruin,
        "ruin_lower": ruin_lower,
        "ruin_upper": ruin_upper,
        "ruin_after_margins": simulation.ruin_probability(margins.left_for_insurance(held))[0],
        "one_year_loss": simulation.one_year_loss(),
        "premium_reserve_loss": model.premium_and_reserve_loss(),
    }
    ctx.write("pmi_ruin", pd.DataFrame([summary]))
    off = {name: None for name, risk in settings.risks if not risk.enabled}
    ctx.write("pmi_contributions", pd.DataFrame((simulation.contributions() | off).items(), columns=["risk", "amount"]))
    ctx.write("pmi_surplus", simulation.fan(held))
    ctx.write("pmi_cash_flow", cash_flow_model(model.book, balance, settings, held))
    if unmodelled := [name for name in ("claims", "pricing", "reserving") if name in off]:
        ctx.note("warning", f"The PMI model's premium and reserve loss leaves out {listed(unmodelled)} risk.")
        doubt = f"in which the study turns off {listed(unmodelled)} risk"
        ctx.write("model_doubts", pd.DataFrame([{"model": "pmi", "doubt": doubt}]))
    competition = settings.risks.competition
    if competition.enabled and (competition.start_year or 0) > settings.horizon:
        ctx.note("warning", "pmi.risks.competition.start_year is beyond pmi.horizon, so the ICA holds no price cut.")


def _model(ctx: Context) -> Model:
    """The book under the study's risks, with the claims volatility that was settled upstream."""
    settings = Pmi(**{key: getattr(ctx.study.pmi, key) for key in MODEL_SETTINGS + CAPITAL_SETTINGS})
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
