"""The valuation stages of the DAG."""

from orsaflow.engine.stage import Dag
from orsaflow.tasks.valuation import recovery_step, valuation


def wire(dag: Dag) -> None:
    """Add the stages."""
    curve, mortality = dag["curve"], dag["mortality"]
    basis = [dag[name] for name in ("incidence", "continuance", "lapses")]
    books = [dag["validate_individuals"], dag["validate_claims"]]
    valued = dag.add(valuation, curve, mortality, any_of=books, optional=[*basis, dag["usp"]])
    dag.add(recovery_step, valued, curve, mortality, optional=basis)
