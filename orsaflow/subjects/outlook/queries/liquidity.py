"""The first shortfall of cash, in the plan and under each stress."""

from orsaflow.core.messages import Aside, BoardNote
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
            BoardNote(
                "liquidity.shortfall",
                "On the plan or under a stress, cash runs short by {shortfall:rounded} in year {year}, even with the "
                "liquid assets sold.",
                "Cash runs short by {shortfall:amount} in year {year} of {case}, even with the liquid assets sold. It "
                "does so in {cases:# case|# cases}, first in {scenario}. The plan goes on as if other assets could be "
                "sold, or money borrowed.",
                shortfall=size,
                year=year,
                case=Aside("the plan") if name == "base" else Aside("a stress"),
                cases=len(short),
                scenario=name,
            ),
            cost=size,
        )
