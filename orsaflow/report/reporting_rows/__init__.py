"""The standard view's figures under the row and column codes of the supervisor's templates.

Net equals gross in the charges, as no future discretionary benefit absorbs a loss.
"""

from orsaflow.report.reporting_rows import accounts, balance_sheet, minimum, own_funds, provisions, requirements
from orsaflow.report.reporting_rows.line import Line
from orsaflow.store.tables import Tables
from orsaflow.study.model import Study

TITLES = {
    "S.02.01": "Balance sheet",
    "S.05.01": "Premiums, claims and expenses by line of business",
    "S.12.01": "Life and SLT health technical provisions",
    "S.17.01": "Non-life and NSLT health technical provisions",
    "S.23.01": "Own funds",
    "S.25.01": "Solvency capital requirement, standard formula",
    "S.26.01": "Market risk",
    "S.26.02": "Counterparty default risk",
    "S.26.03": "Life underwriting risk",
    "S.26.04": "Health underwriting risk",
    "S.28.01": "Minimum capital requirement",
    "S.28.02": "Minimum capital requirement, life and non-life activities",
}


def reporting_rows(tables: Tables, study: Study) -> dict[str, list[Line]]:
    """The lines of each template for which the run has figures, whether or not its date's filing has them."""
    found = requirements.templates(tables, study)
    found["S.05.01"] = list(accounts.lines(tables, study))
    if tables.has("line_provisions"):
        found |= provisions.templates(tables, study.filing) | minimum.templates(tables)
        found["S.02.01"] = balance_sheet.lines(tables)
        found["S.23.01"] = list(own_funds.lines(tables, study, found["S.02.01"]))
    return {name: sorted(found[name], key=lambda line: line[:2]) for name in TITLES if found.get(name)}
