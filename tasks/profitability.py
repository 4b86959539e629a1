"""Each product's profit and capital."""

from collections.abc import Sequence

from orsaflow.engine.context import Context
from orsaflow.engine.stage import Dag, Node, stage
from orsaflow.study.model import Study
from orsaflow.subjects.profitability.queries.results import write_results_by_product
from orsaflow.subjects.solvency.queries.insurer import INSURER_SETTINGS
from orsaflow.subjects.solvency.queries.models import MODEL_SETTINGS


def _needs_assets(study: Study) -> str | None:
    return None if study.has_assets else "inputs.assets or position.assets"


@stage(*dict.fromkeys([*MODEL_SETTINGS, *INSURER_SETTINGS, "plan"]), lacks=_needs_assets)
def segment_results(ctx: Context) -> None:
    """Share the plan's profit and SCR between the products, and value their new business."""
    write_results_by_product(ctx)


def add_profitability(dag: Dag, sides: Sequence[Node], bases: Sequence[Node]) -> None:
    """Add its stages. `sides` make up the balance sheet, and the businesses are valued on the `bases`."""
    dag.add(segment_results, *dag.named("scr curve new_business"), any_of=sides, optional=bases)
