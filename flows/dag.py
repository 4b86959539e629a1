"""The whole DAG."""

from orsaflow.engine.stage import Dag
from orsaflow.flows import curve, experience, medical, pmi, quality, report, solvency, trend, valuation
from orsaflow.inputs.layouts import layouts
from orsaflow.tasks.ingest import ingest
from orsaflow.tasks.validate import validate


def quarterly_dag() -> Dag:
    """Every stage, after those that it reads."""
    dag = Dag()
    for name in layouts():
        dag.add(validate(name), dag.add(ingest(name)))
    for subject in (curve, experience, quality, valuation, trend, medical, pmi, solvency, report):
        subject.wire(dag)
    return dag


def checking_dag() -> Dag:
    """The stages that read and validate."""
    dag = quarterly_dag()
    return dag.up_to("curve", "reconcile", *(f"validate_{name}" for name in layouts()))
