"""Lifelong medical cover: the technical basis, and the indexing that keeps a contract fair."""

from collections.abc import Iterator

import pandas as pd

from orsaflow.core.formats import is_empty, money, number, percent, plain
from orsaflow.core.language import translatable
from orsaflow.core.messages import Message
from orsaflow.document.blocks import Block, Chart, Finding, Limit, Text, section, table
from orsaflow.document.charts import GREY, NAVY, ORANGE, PURPLE, TEAL, chart, panels
from orsaflow.store.tables import Tables
from orsaflow.subjects.medical.sections.medical import decimals

_RULES = {
    "no_inflation": ("Without inflation", GREY),
    "premium_only": ("Premium bears it all", ORANGE),
    "fixed_reserve": ("Fixed reserve increase", TEAL),
    "proportional": ("Premium rises by (1 + α) × inflation", NAVY),
}
_ENTRANTS = {
    "study": "the entrants that the study states",
    "policies": "the entrants of the last five years",
    "default": "equal numbers of entrants at each age",
}
_OLDEST_SHOWN = 90


@section(
    "Lifelong medical cover: fair premium indexing",
    needs=["indexing"],
    terms={"α (alpha)": "How much faster than medical inflation premiums rise: at 0.5, they rise 1.5 times as fast"},
)
def premium_indexing(tables: Tables) -> Iterator[Block | None]:
    """The fair α, and the paper's figures on the user's basis."""
    by_age, whole = tables.frame("indexing"), tables.frame("indexing_portfolio").iloc[0]
    entrants = tables.frame("indexing_entrants")
    yield _finding(whole, entrants.entry_age.min(), entrants.entry_age.max())
    low, high = percent(whole.lowest_inflation), percent(whole.highest_inflation)
    yield Text(
        "A level premium builds a reserve for old age. Inflation raises all future claims, the part that the reserve "
        "was to pay included, so either the insurer adds to the reserve or premiums rise faster than inflation. The "
        "fair α is the one at which the insurer's additions are worth nothing in all. Here medical inflation is "
        f"{low if low == high else f'between {low} and {high}'} a year, "
        f"and interest {percent(whole.technical_rate, 2)}."
    )
    cents = decimals(by_age.premium.min())
    yield table(
        [*by_age.to_dict("records"), {**whole, "entry_age": "Mean entrant", "premium": None}],
        "The fair α by age at entry.",
        {
            "entry_age": "Age at entry",
            "premium": ("Level premium", money, cents),
            "apv_at_alpha_0": ("Cost to the insurer if premiums only follow inflation", money, cents),
            "alpha": ("Fair α", number, 3),
        },
        styles=[""] * len(by_age) + ["total"],
        note="Claims fall at the start of the year here, and at its end for the index SCR, so the premiums differ.",
    )
    yield _basis(tables)
    yield _contract(tables, int(by_age.entry_age.iloc[0]), whole.reserve_increase)
    yield _fairness(tables, entrants, int(by_age.entry_age.iloc[0]))
    yield Limit(
        "The fair α holds for the stated path of inflation, if deaths, lapses and interest are as in the technical "
        "basis. Those who leave forfeit their reserve.",
        lead="Premium indexing.",
    )


def _finding(whole: pd.Series, youngest: int, oldest: int) -> Finding:
    who = f"{_ENTRANTS[whole.entrants]} (aged {youngest} to {oldest})"
    if is_empty(whole.alpha):
        text = f"No one multiple of medical inflation is fair to {who}."
        headline = Message(
            "No one multiple of medical inflation is a fair rise in premiums for those who join at ages {youngest} to "
            "{oldest}.",
            youngest=youngest,
            oldest=oldest,
        )
    else:
        text = (
            f"For {who}, indexing is fair when premiums rise {number(1 + whole.alpha)} times as fast as medical "
            f"inflation: α is {number(whole.alpha)}."
        )
        headline = Message(
            "For those who join at ages {youngest} to {oldest}, indexing is fair when premiums rise {multiple:number} "
            "times as fast as medical inflation.",
            youngest=youngest,
            oldest=oldest,
            multiple=1 + whole.alpha,
        )
    return Finding(text, translatable("Premium indexing."), headline.to_json())


def _basis(tables: Tables) -> Chart | None:
    basis, premiums = tables.frame("medical_technical_basis"), tables.frame("indexing_all_ages")
    chances, amounts = panels(["Chances within a year", "Yearly amounts"], "Age", height=1.4)
    chances.plot(basis.age, 1 - basis.death_rate, color=TEAL, label="Survival")
    chances.plot(basis.age, (1 - basis.death_rate) * (1 - basis.lapse_rate), "--", color=NAVY, label="Staying in force")
    chances.plot(basis.age, basis.lapse_rate, color=GREY, label="Lapse")
    amounts.plot(basis.age, basis.cost, color=ORANGE, label="Claims")
    amounts.plot(premiums.entry_age, premiums.premium, color=PURPLE, label="Level premium on entry")
    amounts.set_ylim(bottom=0)
    for ax in (chances, amounts):
        ax.locator_params(nbins=6)
    return chart([chances, amounts], "medical-basis", "The technical basis, at today's prices.")


def _contract(tables: Tables, age: int, reserve_increase: float) -> Chart | None:
    years = tables.query("FROM indexing_reserves WHERE entry_age = ? AND year > 0 ORDER BY year", [age])
    plots = panels(["Reserve", "Premium's increase, %", "Reserve's increase, %"], "Age", height=1.4)
    for rule, (label, colour) in _RULES.items():
        rows = years[years.rule == rule]
        plots[0].plot(age + rows.year, rows.reserve, color=colour, label=label)
        if rule != "no_inflation":
            # The first years' increases are shares of almost nothing, and would flatten the rest.
            material = rows.reserve_increase.where(rows.reserve_weight.abs() >= 0.1)
            plots[1].plot(age + rows.year, 100 * rows.premium_increase, color=colour)
            plots[2].plot(age + rows.year, 100 * material, color=colour)
    for ax in plots:
        ax.locator_params(nbins=5)
    return chart(
        plots,
        "medical-reserves",
        f"A contract issued at age {age}, under each way of sharing inflation. The fixed reserve increase is "
        f"{percent(reserve_increase)} a year. A reserve's increase is shown where the reserve is a tenth or more "
        "of future claims.",
    )


def _fairness(tables: Tables, entrants: pd.DataFrame, age: int) -> Chart | None:
    curves, alphas = tables.frame("indexing_apv"), tables.frame("indexing_all_ages").dropna(subset="alpha")
    cost, fair, ages = plots = panels(["Cost to the insurer", "Fair α", "Entrants, %"], "Age at entry", height=1.4)
    for entrant, label in ((plain(age), f"Entry at {age}"), ("portfolio", "Mean entrant")):
        rows = curves[curves.entrant == entrant]
        cost.plot(rows.alpha, rows.apv, label=label)
    cost.axhline(0, color=GREY, linewidth=0.8)
    cost.set_xlabel("α")
    cost.locator_params(axis="x", integer=False)
    alphas = alphas[alphas.entry_age <= _OLDEST_SHOWN]
    fair.plot(alphas.entry_age, alphas.alpha, color=TEAL)
    ages.bar(entrants.entry_age, 100 * entrants.share, width=1, color=ORANGE, linewidth=0)
    return chart(
        plots,
        "medical-alpha",
        "The present value of the insurer's additions to the reserve as α varies; the α at which it is zero; and the "
        "ages of the entrants.",
    )
