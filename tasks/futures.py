"""Simulate the whole insurer, and find the odds that it falls under its limits."""

from collections.abc import Sequence

from orsaflow.engine.context import Context
from orsaflow.engine.stage import Dag, Node, stage
from orsaflow.study.model import Study
from orsaflow.subjects.futures.queries.drawing import DRAWING_SETTINGS, write_futures
from orsaflow.subjects.futures.queries.odds import write_odds, write_tolerated
from orsaflow.subjects.futures.queries.projecting import PROJECTING_SETTINGS, write_by_proxy, write_in_full
from orsaflow.subjects.solvency.queries.insurer import INSURER_SETTINGS

_LAWS = (
    "validate_futures medical_scr trend_dynamics pmi_book pmi_volatility pmi_reserve validate_pmi_balance "
    "validate_pmi_accounts"
)


def add_futures(dag: Dag, sides: Sequence[Node], bases: Sequence[Node]) -> None:
    """Add its stages. `sides` make up the balance sheet, and the businesses are valued on the `bases`."""
    dag.add(odds_appetite)
    insurer = dag.named("scr curve")
    paths = dag.add(future_paths, *insurer, any_of=sides, optional=[*bases, *dag.named(_LAWS)])
    planned = [*insurer, dag["new_business"], paths]
    by_proxy = dag.add(futures_by_proxy, *planned, any_of=sides, optional=bases)
    in_full = dag.add(futures_in_full, *planned, any_of=sides, optional=bases)
    dag.add(solvency_odds, *insurer, paths, by_proxy, in_full, any_of=sides)


def _lacks_futures(study: Study) -> str | None:
    if not study.has_assets:
        return "inputs.assets or position.assets"
    return None if study.futures.paths else "futures.paths above 0"


@stage("appetite.odds", "futures.paths", checks=True)
def odds_appetite(ctx: Context) -> None:
    """Keep the chances that the board accepts, so that the report can tell if they go untested."""
    write_tolerated(ctx)


@stage(*dict.fromkeys(DRAWING_SETTINGS), lacks=_lacks_futures)
def future_paths(ctx: Context) -> None:
    """Draw joint futures of the insurer's risks, or take those of its own generator."""
    write_futures(ctx)


@stage(*dict.fromkeys(PROJECTING_SETTINGS))
def futures_by_proxy(ctx: Context) -> None:
    """Project the plan in every future, from its responses to single moves."""
    write_by_proxy(ctx)


@stage(*dict.fromkeys(PROJECTING_SETTINGS))
def futures_in_full(ctx: Context) -> None:
    """Project some of the futures in full, valuing the business again at each year-end."""
    write_in_full(ctx)


@stage(*INSURER_SETTINGS, "appetite.ratio", "appetite.odds")
def solvency_odds(ctx: Context) -> None:
    """Find the odds of falling under each limit, and the loss of one year in 200."""
    write_odds(ctx)
