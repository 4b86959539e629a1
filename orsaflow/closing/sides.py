"""One side of a what-if, from a run's tables."""

from dataclasses import dataclass, field

from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import MAIN_MODULES

TABLES = (
    *("scr", "position", "projection", "scenarios", "stress_modules"),
    *("alternatives", "alternative_projection", "alternative_modules"),
)
_WORST_STRESS = """SELECT scenario, ratio FROM projection JOIN scenarios USING (scenario)
    WHERE kind = 'stress' AND ratio NOT NULL ORDER BY ratio, scenario LIMIT 1"""


@dataclass(frozen=True)
class Year:
    """A year of the plan: its profit after tax, and the SCR and the ratio at its end."""

    year: int
    profit: float
    scr: float
    ratio: float | None


@dataclass(frozen=True)
class Side:
    """The standard view on the valuation date and over the plan. Without assets there is no ratio and no plan.

    `stressed_ratio` is the lowest ratio over the plan under the `worst_stress`, before management actions.
    """

    scr: float
    ratio: float | None
    own_funds: float | None
    lowest_ratio: float | None
    modules: dict[str, float]
    lacks: str | None
    years: list[Year] = field(default_factory=list)
    worst_stress: str | None = None
    stressed_ratio: float | None = None


def side_of_plan(tables: Tables) -> Side:
    """The study as it stands."""
    worst = tables.db.execute(_WORST_STRESS).fetchone() if tables.has("scenarios") else None
    return _side(tables, "position WHERE view = ?", "scr WHERE view = ?", "standard", _years(tables, "base"), worst)


def side_under_stress(tables: Tables, name: str) -> Side:
    """Under one of its stresses."""
    totals = "projection WHERE year = 0 AND scenario = ?"
    return _side(tables, totals, "stress_modules WHERE scenario = ?", name, _years(tables, name), None)


def side_of_alternative(tables: Tables, name: str) -> Side:
    """With one of its alternatives."""
    totals = "alternatives WHERE alternative = ?"
    worst = tables.db.execute(f"SELECT worst_stress, stressed_ratio FROM {totals}", [name]).fetchone()
    years = _years(tables, name, "alternative_projection")
    return _side(tables, totals, "alternative_modules WHERE alternative = ?", name, years, worst)


def _years(tables: Tables, scenario: str, table: str = "projection") -> list[Year]:
    if not tables.has(table):
        return []
    query = f"SELECT year, profit, scr, ratio FROM {table} WHERE scenario = ? ORDER BY year"
    return [Year(*row) for row in tables.db.execute(query, [scenario]).fetchall()]


def _side(
    tables: Tables, totals: str, modules: str, key: str, years: list[Year], worst: tuple[str, float] | None
) -> Side:
    """`totals` and `modules` select the rows of a `key`."""
    ((scr, ratio, own_funds),) = tables.db.execute(f"SELECT scr, ratio, own_funds FROM {totals}", [key]).fetchall()
    amounts = dict(tables.db.execute(f"SELECT module, amount FROM {modules}", [key]).fetchall())
    main = {name: amounts[name] for name in MAIN_MODULES if name in amounts}
    lowest = min((year.ratio for year in years if year.ratio is not None), default=None)
    lacks = tables.value("SELECT lacks FROM position WHERE view = 'standard'")
    worst_stress, stressed_ratio = worst or (None, None)
    return Side(scr, ratio, own_funds, lowest, main, lacks, years, worst_stress, stressed_ratio)
