"""Private medical insurance: its book, volatility, capital and standard charges; and health catastrophe."""

from orsaflow.core.rules import rule_set
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.subjects.pmi.queries import book, capital, catastrophe, reserve, standard
from orsaflow.subjects.pmi.queries.products import PRODUCT_SETTINGS
from orsaflow.subjects.solvency.queries.insurer import INSURER_SETTINGS, read_insurer
from orsaflow.subjects.solvency.yearly import holdings_mix, left_for_yearly_business


@stage("valuation_date", "pmi.horizon", "pmi.year_to_date_weight", "pmi.risks.new_business", checks=True)
def pmi_book(ctx: Context) -> None:
    """Lay the PMI accounts and plan out by month, and set the year to date against its budget."""
    book.write_book(ctx)


@stage("valuation_date", "rules.set", "pmi.exclude_years", "pmi.risks.claims")
def pmi_volatility(ctx: Context) -> None:
    """Calibrate the volatility of PMI claims on the accounts, and back-test it."""
    capital.write_volatility(ctx, rule_set(ctx.study.valuation_date, ctx.study.rules).usp)


@stage("valuation_date", "pmi.triangle", checks=True)
def pmi_reserve(ctx: Context) -> None:
    """Estimate the PMI claims outstanding from their triangle, and back-test that."""
    reserve.write_reserve(ctx)


@stage("seed", "pmi.exclude_years", *INSURER_SETTINGS, *(f"pmi.{key}" for key in capital.SETTINGS))
def pmi_capital(ctx: Context) -> None:
    """Compute the PMI book's MCR and ECR, and simulate its ICA."""
    insurer = read_insurer(ctx)
    capital.write_capital(ctx, left_for_yearly_business(insurer), holdings_mix(insurer))


@stage(*PRODUCT_SETTINGS, "rules.set", checks=True)
def health_nslt(ctx: Context) -> None:
    """Value the PMI products' provisions, and compute their NSLT charges and volumes."""
    standard.write_nslt(ctx, rule_set(ctx.study.valuation_date, ctx.study.rules))


@stage("valuation_date", "rules.set", "products", "pmi.catastrophe")
def health_cat(ctx: Context) -> None:
    """Compute the health catastrophe charges of all the health business."""
    losses = catastrophe.write_losses(ctx, rule_set(ctx.study.valuation_date, ctx.study.rules).health_cat)
    standard.write_charges(ctx, "health.cat", losses)
