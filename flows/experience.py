"""The experience stages of the DAG."""

from orsaflow.engine.stage import Dag


def wire(dag: Dag) -> None:
    """Add the stages."""
