"""The report stages of the DAG."""

from orsaflow.engine.stage import Dag
from orsaflow.tasks.report import report, segments


def wire(dag: Dag) -> None:
    """Add the stages."""
    dag.add(segments, dag["valuation"], optional=[dag["validate_individuals"], dag["validate_claims"]])
    dag.add(report, optional=[node for node in dag.nodes.values() if not node.name.startswith("ingest_")])
