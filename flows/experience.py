"""The experience stages of the DAG."""

from orsaflow.engine.stage import Dag
from orsaflow.tasks.continuance import continuance, recovery
from orsaflow.tasks.experience import exposure, lapses, observed_years
from orsaflow.tasks.incidence import incidence
from orsaflow.tasks.mortality import mortality
from orsaflow.tasks.shocks import credibility, process_error, usp


def wire(dag: Dag) -> None:
    """Add the stages."""
    claims, classes = dag["validate_claims"], dag["validate_classes"]
    cover = dag.add(exposure, dag["validate_individuals"])
    years = dag.add(observed_years, any_of=[claims, classes, cover])
    dag.add(lapses, cover, years)
    dag.add(mortality, years, any_of=[claims, cover], optional=[classes, dag["validate_mortality_table"]])
    dag.add(continuance, claims)
    rates = [dag.add(incidence, claims, years, any_of=[cover, classes]), dag.add(recovery, claims)]
    dag.add(usp, dag.add(process_error, any_of=rates), dag.add(credibility, any_of=rates), any_of=rates)
