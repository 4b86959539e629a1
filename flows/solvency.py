"""The solvency stages of the DAG."""

from orsaflow.engine.stage import Dag
from orsaflow.tasks.outlook import projection, stresses
from orsaflow.tasks.position import position, rate_sensitivity
from orsaflow.tasks.solvency import formula_fit, scr


def wire(dag: Dag) -> None:
    """Add the stages."""
    books = [dag[name] for name in ("valuation", "medical_standard", "health_nslt", "health_cat")]
    models = [dag[name] for name in ("medical_scr", "pmi_capital", "trend_capital")]
    capital, curve = dag.add(scr, any_of=books, optional=models), dag["curve"]
    dag.add(formula_fit, capital, optional=[dag["valuation"], dag["trend_capital"]])
    dag.add(rate_sensitivity, curve, any_of=books)
    dag.add(position, capital, curve, any_of=books)
    basis = [dag[name] for name in ("incidence", "mortality", "continuance", "lapses")]
    dag.add(projection, capital, curve, any_of=books, optional=basis)
    dag.add(stresses, capital, curve, any_of=books, optional=basis)
