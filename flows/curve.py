"""The curve's stage of the DAG."""

from orsaflow.engine.stage import Dag
from orsaflow.tasks.curve import curve


def wire(dag: Dag) -> None:
    """Add the stage."""
    dag.add(curve)
