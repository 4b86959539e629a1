"""The first shortfall of cash, in the plan and under each stress."""

from orsaflow.core.formats import amount, counted
from orsaflow.engine.context import Context


def write_shortfalls(ctx: Context) -> None:
    """From the tables `liquidity` and `scenarios` that the stage has written."""
    ctx.write(
        "liquidity_shortfalls",
        """SELECT scenario, min(year) FILTER (cash_out > cash_in) AS first_outflow_year,
            min(year) FILTER (headroom < 0) AS first_shortfall_year,
            -arg_min(headroom, year) FILTER (headroom < 0) AS shortfall,
            min(cover) AS lowest_cover, first(year ORDER BY cover, year) FILTER (cover NOT NULL) AS lowest_year
        FROM output.liquidity JOIN output.scenarios USING (scenario) GROUP BY scenario, rank ORDER BY rank""",
    )
    short = ctx.query(
        "FROM output.liquidity_shortfalls WHERE shortfall > 0 ORDER BY first_shortfall_year, shortfall DESC"
    )
    if len(short):
        name, year, size = short[["scenario", "first_shortfall_year", "shortfall"]].iloc[0]
        ctx.note(
            "warning",
            f"Cash runs short by {amount(size)} in year {year} of {'the plan' if name == 'base' else 'a stress'}, even "
            f"with the liquid assets sold. It does so in {counted(len(short), 'case')}, first in {name}. The plan "
            "goes on as if other assets could be sold, or money borrowed.",
            cost=size,
        )
