"""The curve's stage of the DAG."""

from orsaflow.engine.stage import Dag


def wire(dag: Dag) -> None:
    """Add the stage."""
