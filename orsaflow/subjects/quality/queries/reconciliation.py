"""The three bases side by side, year by year, for the checks of expectations/reconciliation.yaml."""

from dataclasses import replace
from typing import Any

from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.inputs.validation.suites import Suite, bind
from orsaflow.store.tables import Tables

# For each table, a query by year and the columns that it gives.
_BY_YEAR = {
    "claims": (
        """SELECT year(start_date) AS year, count(*) FILTER (cover = 'disability'), count(*) FILTER (cover = 'death'),
            count(*) FILTER (segment NOT IN (FROM covered_segments)) FROM claims GROUP BY 1""",
        ["claims", "death_claims", "claims_in_other_segments"],
    ),
    "classes": (
        """SELECT year, sum(exposure), if(bool_and(age_to IS NOT DISTINCT FROM age),
            sum(age * exposure) / nullif(sum(exposure), 0), NULL) FROM classes GROUP BY 1""",
        ["class_exposure", "class_mean_age"],
    ),
    "exposure": (
        f"SELECT year, sum(days) / {DAYS_IN_YEAR}, sum(age * days) / sum(days) FROM exposure GROUP BY 1",
        ["individual_exposure", "individual_mean_age"],
    ),
    "exits": (
        "SELECT year, sum(contracts), sum(if(reason = 'died', contracts, 0)) FROM exits GROUP BY 1",
        ["exits", "death_exits"],
    ),
}
_MEANS = {"class_mean_age", "individual_mean_age"}


def side_by_side(tables: Tables, last_year: int) -> str:
    """A query with a row for each year up to `last_year`. A base that the study lacks leaves its columns empty."""
    parts, years, columns, joins = [f"covered_segments AS ({_covered_segments(tables)})"], [], [], []
    for table, (query, names) in _BY_YEAR.items():
        if not tables.has(table):
            columns += [f"NULL AS {name}" for name in names]
            continue
        parts.append(f"{table}_by_year (year, {', '.join(names)}) AS ({query})")
        years.append(f"SELECT year FROM {table}_by_year")
        joins.append(f"LEFT JOIN {table}_by_year USING (year)")
        columns += [name if name in _MEANS else f"coalesce({name}, 0) AS {name}" for name in names]
    for base in ("claims", "classes", "individuals"):
        complete = f"FROM observed_years WHERE input = '{base}' AND year BETWEEN first_year AND last_year"
        columns.append(f"EXISTS ({complete}) AS {base}_complete")
    return f"""
        WITH {", ".join(parts)}, years AS (
            SELECT unnest(range(min(year), {last_year + 1})) AS year FROM ({" UNION ALL ".join(years)})
        )
        SELECT year, {", ".join(columns)} FROM years {" ".join(joins)} ORDER BY year"""


def _covered_segments(tables: Tables) -> str:
    """The segments that have exposure. If some exposure has none, the list holds NULL, and no claim is outside it."""
    bases = [f"SELECT segment FROM {base}" for base in ("classes", "individuals") if tables.has(base)]
    return f"SELECT DISTINCT segment FROM ({' UNION ALL '.join(bases)})" if bases else "SELECT NULL::VARCHAR"


def applicable(suite: Suite, tables: Tables, table: str, study: Any) -> Suite:
    """The rules that apply to some year, so that a check that had nothing to compare is not reported as passed."""
    applies = ", ".join(f"bool_or({rule.where})" for rule in suite.rules)
    (found,) = tables.db.execute(bind(f"WITH input AS (FROM {table}) SELECT {applies} FROM input", study)).fetchall()
    return replace(suite, rules=[rule for rule, hit in zip(suite.rules, found, strict=True) if hit])
