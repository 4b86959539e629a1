"""The predictive shocks, and how far they and the shocks by band can be trusted."""

from collections.abc import Iterator

import pandas as pd

from orsaflow.core.formats import capital, count, number, percent
from orsaflow.core.language import translatable
from orsaflow.core.messages import Message
from orsaflow.document.blocks import Block, Finding, Text, section, table
from orsaflow.document.charts import GREY, NAVY, ORANGE, band, chart, panels
from orsaflow.store.tables import Tables
from orsaflow.subjects.shocks.coverage import ASSUMED, NOT_ASSUMED

Blocks = Iterator[Block | None]
_TRUTHS = {
    "constant": "Does not move",
    "independent": "Varies by 5% each year",
    "autoregressive": "Moves by 4% a year, and fades back",
    "random_walk": "Wanders by 3% a year",
    "drift": "Worsens by 2% a year",
    "jumps": "Jumps 15% once in twenty years",
    "heavy_tails": "Has rare extreme years",
}
_SOURCES = {"estimate": "The estimate", "floor": "The floor", "standard": "Too little history"}


def with_subjects(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows in order, each with the `subject` that it is about."""
    subjects = [
        f"Recovery, year {year:.0f}" if risk == "recovery" else "Incidence"
        for risk, year in zip(rows.risk, rows.claim_year, strict=True)
    ]
    return rows.assign(subject=pd.Series(subjects, rows.index, dtype=object)).sort_values("subject", kind="stable")


def _headline(incidence: pd.Series, recovery: pd.Series) -> Message:
    return Message(
        "The shock to next year's new claims is {incidence:percent.0} (the standard is "
        "{standard_incidence:percent.0}), and that to recoveries in the first year of claim is {recovery:percent.0} "
        "(the standard is {standard_recovery:percent.0}).",
        incidence=incidence.shock,
        standard_incidence=incidence.standard,
        recovery=recovery.shock,
        standard_recovery=recovery.standard,
    )


@section("The own view's disability shocks", needs=["predictive_shocks"])
def own_view(tables: Tables) -> Blocks:
    """The predictive shocks, and the history with its fan."""
    shocks = with_subjects(tables.frame("predictive_shocks"))
    first = shocks[(shocks.risk == "incidence_first_year") | shocks.subject.eq("Recovery, year 1")]
    if (shocks.source == "standard").all():
        yield Finding(
            f"The standard shocks stand, as {first.reason.iloc[0]}.",
            lead=translatable("Predictive shocks."),
            headline=Message("The standard shocks stand, as the insurer's history is too short or too thin.").to_json(),
        )
        return
    sizes = [f"{percent(row.shock, 0)} (the standard is {percent(row.standard, 0)})" for row in first.itertuples()]
    yield Finding(
        f"The shock to next year's incidence is {sizes[0]}, and that to recovery in the first year of claim is "
        f"{sizes[1]}.",
        lead=translatable("Predictive shocks."),
        headline=_headline(first.iloc[0], first.iloc[1]).to_json(),
    )
    yield Text(
        "Each year's events are set against those expected for its mix of ages, sexes and products, so a change in "
        "that mix is no risk. The estimate is the point that next year's true rate passes once in 200 years, allowing "
        "for what the history leaves unknown. A trend is charged for if it is adverse, and earns nothing if it is not."
    )
    history, fans = (with_subjects(tables.frame(name)) for name in ("predictive_history", "predictive_fan"))
    subjects = list(history.subject.unique())[:4]
    plots = panels(subjects, y="Actual over expected", y_format=percent, height=1.3)
    for ax, subject in zip(plots, subjects, strict=True):
        past = history[history.subject == subject]
        fan = fans[fans.subject == subject].pivot(index="year", columns="probability", values="ratio")
        for outer in range(2):
            band(ax, fan.index, fan.iloc[:, outer], fan.iloc[:, -1 - outer], label="90% and 99% ranges, true rate")
        ax.plot([past.year.min(), fan.index[-1]], [1, 1], color=GREY, linewidth=0.8, label="The valuation's level")
        ax.plot(past.year, past.ratio, "o-", color=NAVY, linewidth=0.8, label="Observed")
        ax.plot(fan.index, fan[0.5], color=ORANGE, label="Forecast")
    yield chart(plots, "predictive_fan", "Each year's experience, and the range of the next five without noise.")
    when = shocks.risk.map({"incidence_first_year": ", next year", "incidence_later": ", later"}).fillna("")
    yield table(
        shocks.assign(subject=shocks.subject + when, source=shocks.source.map(_SOURCES)),
        "The predictive shocks.",
        {
            "subject": "Rate",
            "years": ("Years", count),
            "events": ("Events", count),
            **{key: (key.capitalize(), percent) for key in ("estimate", "shock", "standard", "noise")},
            "source": "Set by",
        },
        note="The floor is there because a history shows no event that has not happened. Noise is the standard "
        "deviation of next year's count by chance alone; it does not last, and is no part of the shock. Later years "
        "of claim take the standard shock.",
    )


@section("How far each method can be trusted", needs=["shock_coverage"])
def coverage(tables: Tables) -> Blocks:
    """Both methods on simulated insurers of this one's size."""
    for risk, cells in tables.frame("shock_coverage").groupby("risk"):
        size, cells = cells.iloc[0], cells.assign(multiple=cells.shock / cells.needed)
        wide = cells.pivot(index="truth", columns="method", values=["passed", "multiple"]).loc[list(_TRUTHS)]
        yield Text(
            f"On simulated insurers like this one, with {count(size.yearly_events)} events a year for {size.years} "
            f"years, {_verdict('predictive', wide)}. "
            f"{capital(_verdict('slides', wide))}. Jumps and extreme years, which neither assumes, pass the first in "
            f"up to {percent(wide.loc[list(NOT_ASSUMED), ('passed', 'predictive')].max())} of years.",
            lead=f"{capital(str(risk))}.",
        )
        yield table(
            wide.set_axis(map("_".join, wide.columns), axis=1).assign(truth=list(_TRUTHS.values())),
            f"{capital(str(risk))}: how often each shock is passed, and its mean as a multiple of the shock needed.",
            {
                "truth": "The true rate",
                "passed_predictive": ("Predictive: passed", percent),
                "multiple_predictive": ("Size", number, 1),
                "passed_slides": ("By band: passed", percent),
                "multiple_slides": ("Size", number, 1),
            },
            note=f"{count(size.histories)} simulated histories a line, so a true 0.5% shows as about 0.1% to 0.9%. The "
            "predictive shock is before its floor, and the shocks by band are on the default settings.",
        )


def _verdict(method: str, cells: pd.DataFrame) -> str:
    """How a method fares where the true rate moves in an ordinary way."""
    moving = cells.loc[[truth for truth in ASSUMED if truth != "constant"]]
    passed, multiple = moving["passed", method].max(), moving["multiple", method]
    name = "the predictive shock" if method == "predictive" else "the blend of shocks by band"
    trust = "is too low" if passed > 0.012 else "is needlessly high" if multiple.max() > 2 else "holds"
    often = f"passed in up to {percent(passed)} of years" if passed else "never passed"
    sizes = f"{number(multiple.min(), 1)} to {number(multiple.max(), 1)} times the shock needed"
    return f"{name} {trust}: it was {often}, where 0.5% is intended, and was {sizes}"
