"""The PMI accounts and their volatility, the capital model of the study, and the formula measures beside it."""

from collections.abc import Mapping
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from orsaflow.core.messages import BoardNote, Note
from orsaflow.core.remarks import listed
from orsaflow.core.rules import Usp
from orsaflow.engine.context import Context
from orsaflow.subjects.nslt import NsltLine
from orsaflow.subjects.pmi import calibration, requirements
from orsaflow.subjects.pmi.book import Book
from orsaflow.subjects.pmi.model import Z_995, Model, cash_flow_model, volatilities
from orsaflow.subjects.pmi.queries.book import closed_accounts, read_months
from orsaflow.subjects.pmi.queries.products import read_model
from orsaflow.subjects.pmi.queries.reserve import balance_sheet
from orsaflow.subjects.pmi.retained import balance_under_treaties, under_treaties
from orsaflow.subjects.pmi.ruin import Simulation
from orsaflow.subjects.pmi.settings.book import Pmi
from orsaflow.subjects.treaties import Programme

SETTINGS = ["horizon", "interest", "payout", "fixed_expenses", "risks", "correlation"]
SETTINGS += ["ruin_probability", "paths", "capital", "operational", "corporate_default", "mcr", "ecr"]
_SIGNIFICANT = 0.05
_SMOOTHED = calibration.PAPER_VOLATILITY / 2


def study_model(ctx: Context) -> Model:
    """The book under the study's treaties and risks, with the claims volatility that was settled upstream."""
    settings = Pmi(**{key: getattr(ctx.study.pmi, key) for key in SETTINGS})
    stated = Book.from_frame(ctx.frame("pmi_book"), settings.horizon)
    programme = Programme(ctx.study.valuation_date, ctx.study.reinsurance)
    book, stop_losses = under_treaties(stated, read_months(ctx), programme)
    balance = balance_under_treaties(balance_sheet(ctx), read_model(ctx, programme).products, programme)
    model = Model(book, balance, settings, stop_losses)
    claims = settings.risks.claims.model_copy(update={"up_to": ctx.frame("pmi_volatility").used[0] * Z_995})
    return model.with_risks(settings.risks.model_copy(update={"claims": claims}))


def write_capital(ctx: Context, left_for_it: float | None, mix: Mapping[str, float]) -> None:
    """Simulate the model, and write its tables.

    `left_for_it` is what the insurer's assets leave for the book's provisions and capital, if they are known. `mix` has
    the shares of its listed holdings, by the names of a `BalanceSheet`.
    """
    model = study_model(ctx)
    settings = model.settings
    held = settings.capital
    if held is None and left_for_it is not None:
        held = left_for_it - model.balance.net_provisions
    elif held is None and model.balance.own_assets:
        held = model.balance.surplus
    if mix and not model.balance.own_assets:
        behind = max(model.balance.net_provisions + (held or 0.0), 0.0)
        model = replace(model, balance=replace(model.balance, **{name: behind * share for name, share in mix.items()}))
    if not model.balance.own_assets:
        ctx.note(
            "warning",
            Note("pmi.no_assets", "No input lists the assets, so the PMI book's ECR and ICA have no charge for them."),
        )

    simulation = Simulation(model, ctx.study.seed, ctx.map)
    margins = requirements.Margins.of(model.balance, settings)
    _write_measures(ctx, simulation, margins)
    _write_ruin(ctx, simulation, margins, held)
    off = {name: None for name, risk in settings.risks if not risk.enabled}
    ctx.write("pmi_contributions", pd.DataFrame((simulation.contributions() | off).items(), columns=["risk", "amount"]))
    opening = margins.ica(simulation.capital()[0]) if held is None else held
    ctx.write("pmi_surplus", simulation.fan(opening))
    ctx.write("pmi_cash_flow", cash_flow_model(model.book, model.balance, settings, opening, model.stop_losses))
    _note_doubts(ctx, model)


def _formula_parts(ctx: Context, model: Model) -> dict[str, dict[str, float]]:
    years = ctx.frame("pmi_book").groupby("year").sum(numeric_only=True)
    past, last, rates = years.loc[:0], years.loc[0], model.settings.mcr
    if len(past) < 3 and past.ceded_claims.any():
        ctx.note(
            "fallback",
            Note(
                "pmi.short_reinsurance_ratio",
                "The Solvency I reinsurance ratio rests on {years} of its three years of claims.",
                years=len(past),
            ),
        )
    retention = requirements.reinsurance_ratio((past.claims - past.ceded_claims).sum(), past.claims.sum(), rates)
    net_written = last.written_premium - model.book.ceded_premium[0].sum()
    return {
        "mcr": requirements.mcr_bases(last.written_premium, last.claims, retention, rates),
        "ecr": requirements.ecr_parts(net_written, model.balance, model.settings.ecr),
    }


def _note_doubts(ctx: Context, model: Model) -> None:
    """Warn of what the model leaves out, and say why the own view should take no credit from it."""
    settings = model.settings
    doubts = [_turned_off(ctx, model), _of_reserving(ctx, model), _of_claims(ctx, model), _of_income_protection(ctx)]
    if doubt := next(filter(None, doubts), None):
        ctx.write("model_doubts", pd.DataFrame([{"model": "pmi", "doubt": doubt}]))
    competition = settings.risks.competition
    if competition.enabled and (competition.start_year or 0) > settings.horizon:
        ctx.note(
            "warning",
            Note(
                "pmi.price_cut_beyond_horizon",
                "pmi.risks.competition.start_year is beyond pmi.horizon, so the ICA holds no price cut.",
            ),
        )


def _turned_off(ctx: Context, model: Model) -> str | None:
    unmodelled = [name for name in ("claims", "pricing", "reserving") if name not in model.settings.risks.active()]
    if not unmodelled:
        return None
    ctx.note(
        "warning",
        Note(
            "pmi.risks_turned_off",
            "The PMI model's premium and reserve loss leaves out {risks:and} risk.",
            risks=unmodelled,
        ),
    )
    return f"in which the study turns off {listed(unmodelled)} risk"


def _of_reserving(ctx: Context, model: Model) -> str | None:
    reserving = model.settings.risks.reserving
    if not ctx.has("pmi_reserve") or ctx.value("SELECT reason = 'partial' FROM pmi_reserve"):
        return "whose reserving risk no claims triangle bears out"
    # The share of the claims that is kept, on Mack's gross error.
    last = model.book.net_claims[0].sum()
    shown = Z_995 * ctx.frame("pmi_reserve").error[0] * last / (model.book.claims[0].sum() or 1)
    if not reserving.enabled or (gap := shown - reserving.months / 12 * last) <= 0:
        return None
    note = BoardNote(
        "pmi.reserving_risk_understated",
        "Past payments show more risk in the claims provision of yearly health cover than the insurer's model holds.",
        "The claims triangle shows {gap:amount} more reserving risk than the PMI model holds. Raise "
        "pmi.risks.reserving.months to {months:significant.2}.",
        gap=gap,
        months=12 * shown / last,
    )
    ctx.note("warning", note, cost=gap)
    return "which holds less reserving risk than the claims triangle shows"


def _of_claims(ctx: Context, model: Model) -> str | None:
    """The accounts must have settled the volatility of claims, and must not show more risk than the model holds."""
    found = ctx.frame("pmi_volatility").iloc[0]
    if found.credibility < 1:
        return "whose sizes of risk the accounts are too short to calibrate"
    if found.observed < _SMOOTHED:
        return "whose accounts vary so little that they may have been smoothed"
    if found.used < found.observed * (1 - 1e-9) or found.p_value < _SIGNIFICANT:
        return "whose volatility of claims is less than the accounts show"
    sizes = volatilities(model.settings.risks)[:2]
    modelled = np.sqrt(sizes @ np.array(model.settings.correlation.matrix())[:2, :2] @ sizes)
    observed = calibration.loss_ratio_volatility(closed_accounts(ctx), ctx.study.pmi.exclude_years)
    if observed <= modelled:
        return None
    note = BoardNote(
        "pmi.pricing_risk_understated",
        "The claims of yearly health cover have varied more against its premiums than the insurer's model allows for.",
        "PMI's loss ratio has varied by {observed:percent} of itself, and the model's claims and pricing by "
        "{modelled:percent}. Raise pmi.risks.pricing.up_to.",
        observed=observed,
        modelled=modelled,
    )
    ctx.note("warning", note, cost=Z_995 * (observed - modelled) * model.book.net_claims[1].sum())
    return "whose loss ratio varies less than the accounts' did"


def _of_income_protection(ctx: Context) -> str | None:
    if not ctx.value("SELECT bool_or(nslt_line = ?) FROM pmi_provisions", [NsltLine.INCOME.value]):
        return None
    ctx.note(
        "warning",
        Note(
            "pmi.income_protection_as_medical",
            "The PMI model gives the accounts' income protection the risks of medical cover.",
        ),
    )
    return "whose risks are those of medical cover alone"


def _write_measures(ctx: Context, simulation: Simulation, margins: requirements.Margins) -> None:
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


def _write_ruin(ctx: Context, simulation: Simulation, margins: requirements.Margins, held: float | None) -> None:
    """Write the chance of ruin with the capital `held`, if that is known."""
    model, settings = simulation.model, simulation.model.settings
    names = ("ruin_probability", "ruin_lower", "ruin_upper", "ruin_after_margins")
    ruin: dict[str, float | None] = dict.fromkeys(names)
    if held is not None:
        after_margins, *_ = simulation.ruin_probability(margins.left_for_insurance(held))
        ruin = dict(zip(names, (*simulation.ruin_probability(held), after_margins), strict=True))
    summary = ruin | {
        "horizon": settings.horizon,
        "target": settings.ruin_probability,
        "paths": settings.paths,
        "capital_held": held,
        "one_year_loss": simulation.one_year_loss(),
        "premium_reserve_loss": model.premium_and_reserve_loss(),
    }
    ctx.write("pmi_ruin", pd.DataFrame([summary]))


def write_volatility(ctx: Context, usp: Usp) -> None:
    """Write the volatility of claims and its back-test."""
    chosen = ctx.study.pmi.risks.claims.up_to
    accounts, excluded = closed_accounts(ctx), ctx.study.pmi.exclude_years
    if absent := sorted(set(excluded) - set(accounts.year)):
        ctx.note(
            "warning",
            Note(
                "pmi.excluded_years_absent",
                "pmi.exclude_years names {years:and}, for which there are no closed PMI accounts.",
                years=absent,
            ),
        )
    growth = calibration.cost_growth(accounts, excluded)
    found, fixed = calibration.claims_volatility(growth, usp), None if chosen is None else chosen / Z_995
    source = "study" if fixed is not None else "accounts" if found.credibility else "paper"
    if source == "paper":
        ctx.note(
            "fallback",
            Note(
                "pmi.volatility_stands_in",
                "Claims volatility needs five consecutive years of PMI accounts: the paper's stands in.",
            ),
        )
    if source == "accounts" and found.used < _SMOOTHED:
        ctx.note(
            "warning",
            Note(
                "pmi.accounts_look_smoothed",
                "The PMI accounts give under half the paper's claims volatility. Were they smoothed?",
            ),
        )
    tested = calibration.back_test(growth, usp, fixed)
    p_value = calibration.back_test_p_value(int(tested.outside.sum()), len(tested)) if len(tested) else None
    if p_value is not None and p_value < _SIGNIFICANT:
        ctx.note(
            "warning",
            Note(
                "pmi.volatility_fails_back_test",
                "PMI claims volatility fails its back-test. Consider raising pmi.risks.claims.up_to.",
            ),
        )
    used = found.used if fixed is None else fixed
    ctx.write("pmi_volatility", pd.DataFrame([asdict(found) | {"used": used, "source": source, "p_value": p_value}]))
    ctx.write("pmi_backtest", tested)
