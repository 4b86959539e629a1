"""Private medical insurance: its book, volatility, capital and standard charges; and health catastrophe."""

import pandas as pd

from orsaflow.core.rules import rule_set
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.subjects.pmi import requirements
from orsaflow.subjects.pmi.book import doubts_about_years, rolling_years
from orsaflow.subjects.pmi.model import cash_flow_model
from orsaflow.subjects.pmi.queries import capital, reserve, standard
from orsaflow.subjects.pmi.ruin import Simulation


@stage("valuation_date", "pmi.horizon", checks=True)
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
    capital.write_volatility(ctx, rule_set(ctx.study.valuation_date, ctx.study.rules).usp)


@stage("valuation_date", "pmi.triangle", checks=True)
def pmi_reserve(ctx: Context) -> None:
    """Estimate the PMI claims outstanding by the chain ladder, with Mack's error."""
    reserve.write_reserve(ctx)


@stage("seed", *(f"pmi.{key}" for key in capital.SETTINGS))
def pmi_capital(ctx: Context) -> None:
    """Compute the PMI book's MCR and ECR, and simulate its ICA."""
    model = capital.study_model(ctx)
    settings, balance = model.settings, model.balance
    held = balance.surplus if settings.capital is None else settings.capital
    if not balance.own_assets:
        ctx.note("warning", "The PMI balance sheet lists no assets, so the ECR and ICA have no charge for them.")
    simulation, margins = Simulation(model, ctx.study.seed, ctx.map), requirements.Margins.of(balance, settings)
    capital.write_measures(ctx, simulation, margins)
    capital.write_ruin(ctx, simulation, margins, held)
    off = {name: None for name, risk in settings.risks if not risk.enabled}
    ctx.write("pmi_contributions", pd.DataFrame((simulation.contributions() | off).items(), columns=["risk", "amount"]))
    ctx.write("pmi_surplus", simulation.fan(held))
    ctx.write("pmi_cash_flow", cash_flow_model(model.book, balance, settings, held))
    capital.note_doubts(ctx, model)


@stage("valuation_date", "rules.set", "pmi.nslt", "pmi.risks.new_business", "pmi.fixed_expenses", checks=True)
def health_nslt(ctx: Context) -> None:
    """Compute the NSLT health charges of the PMI book, and its volumes today and over the plan."""
    standard.write_nslt(ctx, rule_set(ctx.study.valuation_date, ctx.study.rules))


@stage("valuation_date", "rules.set", "pmi.catastrophe")
def health_cat(ctx: Context) -> None:
    """Compute the health catastrophe charges of all the health business."""
    losses = standard.write_losses(ctx, rule_set(ctx.study.valuation_date, ctx.study.rules).health_cat)
    standard.write_charges(ctx, "health.cat", losses)
