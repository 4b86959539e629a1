"""The pmi stages of the DAG."""

from orsaflow.engine.stage import Dag
from orsaflow.tasks.pmi import pmi_book, pmi_capital, pmi_volatility
from orsaflow.tasks.pmi_standard import health_cat, health_nslt


def wire(dag: Dag) -> None:
    """Add the stages."""
    accounts, balance = dag["validate_pmi_accounts"], dag["validate_pmi_balance"]
    book = dag.add(pmi_book, accounts, optional=[dag["validate_pmi_plan"]])
    dag.add(pmi_capital, book, balance, dag.add(pmi_volatility, accounts))
    dag.add(health_nslt, book, balance, accounts)
    dag.add(health_cat, any_of=[book, dag["valuation"], dag["medical_standard"]])
