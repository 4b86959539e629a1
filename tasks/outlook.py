"""Solvency over the plan and under stress."""

from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.study.model import Study
from orsaflow.subjects.outlook.queries.alternatives import write_alternatives
from orsaflow.subjects.outlook.queries.climate import write_climate, write_exposure
from orsaflow.subjects.outlook.queries.estimation_error import write_estimation_error, write_ratio_error
from orsaflow.subjects.outlook.queries.names import check_alternatives, check_names, check_new_business
from orsaflow.subjects.outlook.queries.planning import TESTER_SETTINGS, write_projection
from orsaflow.subjects.outlook.queries.revaluations import VALUER_SETTINGS, write_new_business, write_revaluations
from orsaflow.subjects.outlook.queries.reverse import write_reverse_stresses, write_trials
from orsaflow.subjects.outlook.queries.stresses import write_stressed_plans, write_stresses
from orsaflow.subjects.solvency.queries.insurer import INSURER_SETTINGS
from orsaflow.subjects.solvency.queries.models import MODEL_SETTINGS

_CHOSEN = ("stresses.scenarios", "stresses.defaults")
_ON_DEMAND = tuple(dict.fromkeys([*MODEL_SETTINGS, *TESTER_SETTINGS, "plan"]))
_SEARCH = (*_ON_DEMAND, "stresses.reverse")


def _needs_assets(study: Study) -> str | None:
    return None if study.has_assets else "inputs.assets or position.assets"


@stage("inputs", "assets", "reinsurance", "stresses.scenarios", "climate", "actions", checks=True)
def scenario_names(ctx: Context) -> None:
    """Check that the stresses and actions name only segments, sectors, treaties and holdings that exist."""
    check_names(ctx)


@stage("inputs", "assets", "reinsurance", "alternatives", checks=True)
def alternative_names(ctx: Context) -> None:
    """Check the same of the alternatives. A what-if changes those, and so repeats no stress."""
    check_alternatives(ctx)


@stage("inputs", "plan.years", "plan.new_business", checks=True)
def planned_segments(ctx: Context) -> None:
    """Check that the plan's new business names only segments that exist."""
    check_new_business(ctx)


@stage(*MODEL_SETTINGS)
def estimation_error(ctx: Context) -> None:
    """Give the best estimate an interval for the error of its rates, and an amount to what they assume."""
    write_estimation_error(ctx)


@stage(*INSURER_SETTINGS, lacks=_needs_assets)
def ratio_error(ctx: Context) -> None:
    """Find the solvency ratio at both ends of that interval."""
    write_ratio_error(ctx)


@stage(*VALUER_SETTINGS, lacks=_needs_assets)
def new_business(ctx: Context) -> None:
    """Value the renewals and the new business of each year of the plan."""
    write_new_business(ctx)


@stage(*VALUER_SETTINGS, *_CHOSEN, lacks=_needs_assets)
def revaluations(ctx: Context) -> None:
    """Value the businesses again under each stress."""
    write_revaluations(ctx)


@stage(*_SEARCH, lacks=_needs_assets)
def reverse_revaluations(ctx: Context) -> None:
    """Value them under multiples of each stress, until the ratio comes to 100%."""
    write_trials(ctx)


@stage(*INSURER_SETTINGS, "plan", lacks=_needs_assets)
def projection(ctx: Context) -> None:
    """Project own funds, the SCR and the MCR over the plan."""
    write_projection(ctx)


@stage(*_ON_DEMAND, *_CHOSEN, "actions", "liquidity", lacks=_needs_assets)
def stressed_plans(ctx: Context) -> None:
    """Project the plan under each stress, before and after the management actions."""
    write_stressed_plans(ctx)


@stage(*_SEARCH, "appetite.ratio", lacks=_needs_assets)
def stresses(ctx: Context) -> None:
    """Set each stress against the limits, and find the size of it that breaks them."""
    write_stresses(ctx)
    write_reverse_stresses(ctx)


@stage(
    *_ON_DEMAND,
    *_CHOSEN,
    "alternatives",
    lacks=lambda study: _needs_assets(study) if study.alternatives else "alternatives",
)
def alternatives(ctx: Context) -> None:
    """Project the plan under each alternative, and find the worst stress of each."""
    write_alternatives(ctx)


@stage("climate")
def climate_exposure(ctx: Context) -> None:
    """Test whether the investments' exposure to climate risk is material."""
    write_exposure(ctx)


@stage(
    *_ON_DEMAND,
    "climate",
    lacks=lambda study: _needs_assets(study) if study.climate.scenarios else "climate.below_2c and climate.above_2c",
)
def climate(ctx: Context) -> None:
    """Continue the plan under the long climate scenarios."""
    write_climate(ctx)
