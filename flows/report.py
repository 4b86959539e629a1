"""The report stages of the DAG."""

from orsaflow.engine.stage import Dag
from orsaflow.tasks.report import report


def wire(dag: Dag) -> None:
    """Add the stages."""
    dag.add(report, optional=[node for node in dag.nodes.values() if not node.name.startswith("ingest_")])
