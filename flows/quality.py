"""The quality stages of the DAG."""

from orsaflow.engine.stage import Dag
from orsaflow.tasks.reconcile import reconcile


def wire(dag: Dag) -> None:
    """Add the stages."""
    bases = [dag["validate_claims"], dag["validate_classes"], dag["validate_individuals"], dag["exposure"]]
    dag.add(reconcile, dag["observed_years"], optional=bases)
