"""The trend stages of the DAG."""

from orsaflow.engine.stage import Dag
from orsaflow.tasks.transition_panels import transition_panels
from orsaflow.tasks.trend import trend_dynamics, trend_fit
from orsaflow.tasks.trend_capital import trend_capital
from orsaflow.tasks.trend_reserves import trend_reserves


def wire(dag: Dag) -> None:
    """Add the stages."""
    sources, bases = (
        [dag["validate_claims"], dag["validate_transitions"]],
        [dag["validate_classes"], dag["observed_years"]],
    )
    panels = dag.add(transition_panels, any_of=sources, optional=bases)
    fit = dag.add(trend_fit, panels)
    walk = dag.add(trend_dynamics, fit)
    contracts = [dag[name] for name in ("validate_individuals", "lapses", "curve", "valuation")]
    reserves = dag.add(trend_reserves, panels, fit, walk, optional=contracts)
    dag.add(trend_capital, panels, fit, walk, reserves)
