"""The standard view's figures under the row and column codes of the reporting templates.

The codes are those of EIOPA's data point model 2.8.2. Net equals gross in the charges, as no future discretionary
benefit absorbs a loss.
"""

from orsaflow.report.reporting_rows import funds, requirements
from orsaflow.report.reporting_rows.epifp import expected_profits
from orsaflow.report.reporting_rows.line import Line
from orsaflow.store.tables import Tables

TITLES = {
    "S.02.01": "Balance sheet",
    "S.12.01": "Life and SLT health technical provisions",
    "S.23.01": "Own funds",
    "S.25.01": "Solvency capital requirement, standard formula",
    "S.26.01": "Market risk",
    "S.26.02": "Counterparty default risk",
    "S.26.03": "Life underwriting risk",
    "S.26.04": "Health underwriting risk",
    "S.28.01": "Minimum capital requirement",
}


def reporting_rows(tables: Tables) -> dict[str, list[Line]]:
    """The lines of each template for which the run has figures."""
    found = requirements.templates(tables) | funds.templates(tables)
    if "S.23.01" in found and tables.has("epifp"):
        found["S.23.01"] += expected_profits(tables)
    return {name: sorted(found[name], key=lambda line: line[:2]) for name in TITLES if found.get(name)}
