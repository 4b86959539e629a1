"""The medical stages of the DAG."""

from orsaflow.engine.stage import Dag
from orsaflow.tasks import medical
from orsaflow.tasks.indexing import indexing


def wire(dag: Dag) -> None:
    """Add the stages."""
    curve, policies, mortality = dag["curve"], dag["validate_medical_policies"], dag["validate_medical_mortality"]
    basis = dag.add(medical.medical_technical_basis, dag["validate_medical_basis"], optional=[mortality])
    fit = dag.add(medical.medical_calibration, dag["validate_medical_indices"])
    book = dag.add(medical.medical_standard, basis, policies, curve, optional=[fit])
    dag.add(medical.medical_standard_by_age, basis, curve, optional=[fit])
    dag.add(medical.medical_scr, basis, curve, optional=[fit, book])
    dag.add(medical.medical_scr_grid, basis, curve, optional=[fit])
    dag.add(indexing, basis, optional=[policies])
