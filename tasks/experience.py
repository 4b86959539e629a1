"""Exposure, and the rates of incidence, continuance, mortality and lapse of each segment and sex."""

from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.subjects.experience.convergence import noting_convergence
from orsaflow.subjects.experience.queries.continuance import estimate_continuance, estimate_recovery
from orsaflow.subjects.experience.queries.delays import estimate_delays
from orsaflow.subjects.experience.queries.exposure import count_claim_days, count_cover
from orsaflow.subjects.experience.queries.incidence import estimate_incidence
from orsaflow.subjects.experience.queries.lapses import estimate_lapses
from orsaflow.subjects.experience.queries.linked import link_claims
from orsaflow.subjects.experience.queries.mortality import estimate_mortality
from orsaflow.subjects.experience.queries.tables import check_tables
from orsaflow.subjects.experience.queries.years import LEVEL, decide_years


def _own(names: str) -> list[str]:
    return [f"experience.{name}" for name in names.split()]


_CURVES = ("claim_ages", *_own("bands continuance_from continuance_level"))
_LIMITS = ("valuation.benefit_months", "valuation.incapacity_months")
_BASIS = (*LEVEL, "products", "valuation.indexation", "experience.table_weight")


@stage("valuation_date", "first_year")
def exposure(ctx: Context) -> None:
    """Count the individuals' days of cover, and their exits, by age and year."""
    count_cover(ctx)


@stage("valuation_date", "first_year", "experience.complete_from.claims")
def claim_exposure(ctx: Context) -> None:
    """Count the days in claim by age and year, and decide for which years the claims are complete."""
    count_claim_days(ctx)


@stage("valuation_date", "first_year", *_own("complete_from exclude_years"))
def observed_years(ctx: Context) -> None:
    """Decide for which years each base is complete."""
    decide_years(ctx)


@stage("valuation_date", "claim_ages", *_own("incidence continuance continuance_from"), checks=True)
def own_tables(ctx: Context) -> None:
    """Check the study's choice of basis, and its own tables of incidence and continuance."""
    check_tables(ctx)


@stage(*LEVEL, "products", *_own("deferred_days reporting_days"))
def delays(ctx: Context) -> None:
    """Find how long claims wait for benefit, and then to be reported."""
    estimate_delays(ctx)


@stage("valuation_date", "products", "valuation.indexation", *_own("deferred_days reporting_days"))
def linked_claims(ctx: Context) -> None:
    """Join the claims to their contracts, for their policy years and their degree of benefit."""
    link_claims(ctx)


@stage(*LEVEL)
def lapses(ctx: Context) -> None:
    """Estimate the force of lapse from the individuals' exits."""
    with noting_convergence(ctx.note, "lapses"):
        estimate_lapses(ctx)


@stage(*LEVEL, *_own("mortality min_deaths disabled_mortality_multiple"), checks=True)
def mortality(ctx: Context) -> None:
    """Estimate mortality from the death claims or exits, or take it from a table."""
    with noting_convergence(ctx.note, "mortality"):
        estimate_mortality(ctx)


@stage(
    *_BASIS,
    "claim_ages",
    "valuation.cover_growth",
    *_own("bands estimator deferred_days incidence incidence_multiplier incidence_trend"),
)
def incidence(ctx: Context) -> None:
    """Estimate and graduate incidence, or take it from a table, and build its history."""
    with noting_convergence(ctx.note, "incidence"):
        estimate_incidence(ctx)


@stage(*_BASIS, *_CURVES, *_LIMITS, *_own("min_at_risk continuance continuance_multiplier"))
def continuance(ctx: Context) -> None:
    """Estimate and graduate how long claims last, or take that from a table."""
    with noting_convergence(ctx.note, "continuance"):
        estimate_continuance(ctx)


@stage("valuation_date", *_CURVES, "experience.reporting_lag_months", "shocks.claim_years")
def recovery(ctx: Context) -> None:
    """Estimate non-recovery rates by band and year of claim, and build their history."""
    estimate_recovery(ctx)
