"""Lifelong medical cover: the capital for a mismatch of indices, beside the standard formula."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.core.formats import amount, counted, listing, money, number, percent, plain
from orsaflow.core.language import translatable
from orsaflow.core.messages import Message
from orsaflow.document.blocks import Block, Chart, Finding, Limit, Remark, Text, has_rows, section, table
from orsaflow.document.charts import INK, axes, chart, panels
from orsaflow.store.tables import Tables

_PARAMETERS = {
    "delta_c": "Company's drift",
    "sigma_c": "Company's volatility",
    "delta_m": "Market's drift",
    "sigma_m": "Market's volatility",
    "rho": "Correlation",
}
_TESTS = {
    "independence": "independent years",
    "normality": "a normal distribution",
    "constant_drift": "a constant drift",
}
_STANDARD_ROWS = {
    "best_estimate": "Best estimate",
    "medical_up": "Medical costs and their inflation rise",
    "medical_down": "Medical costs and their inflation fall",
    "mortality": "Mortality",
    "longevity": "Longevity",
    "expense": "Expenses",
    "lapse_up": "More lapses",
    "lapse_down": "Fewer lapses",
    "lapse_mass": "Mass lapse",
    "slt_health": "SLT health, for this cover alone",
}
_IN_FORCE = "All in force"


@section("Lifelong medical cover: the mismatch of indices", needs=["medical_scr"])
def index_scr(tables: Tables) -> Iterator[Block | None]:
    """The index SCR of a new policy and of the portfolio."""
    by_age, model = tables.frame("medical_scr"), tables.frame("medical_index_model").iloc[0]
    rows = by_age.assign(policy=[f"New, aged {age}" for age in by_age.entry_age]).to_dict("records")
    if has_rows(tables, "medical_scr_portfolio"):
        whole = tables.frame("medical_scr_portfolio")
        rows += whole.assign(policy=_IN_FORCE).to_dict("records")
        yield from _portfolio_finding(tables, pooled := whole.set_index("option").loc[2])
    else:
        policy = by_age[by_age.option == 2].set_index("entry_age").loc[_some(by_age.entry_age, 1)[0]]
        yield _policy_finding(policy)
    yield Text(
        "Claims follow the company's own medical inflation, while premiums may follow only the market's index: they "
        f"rise by {plain(float(model.factor))} times its growth, and by at most {plain(100 * float(model.margin))} "
        f"points more than it, and they {'fall' if model.may_fall else 'do not fall'} when it falls. The index SCR is "
        "the loss of one year that is passed once in 200 years. Under option 1 the best estimate holds only the "
        "inflation seen so far. Under option 2 it also holds all the inflation and indexing that are expected."
    )
    cents = decimals(by_age.premium.min())
    yield table(
        rows,
        "The index SCR of one new policy at its level premium"
        + (", and of the policies in force at their current premiums." if len(rows) > len(by_age) else "."),
        {
            "policy": "Policy",
            "option": ("Option", plain),
            "premium": ("Yearly premium", money, cents),
            "be0": ("Best estimate today", money, cents),
            "be1": ("Expected in a year", money, cents),
            "be1_over_premium": ("As years of premium", number, 2),
            "scr": ("Index SCR", money, cents),
        },
        styles=["total" if row["policy"] == _IN_FORCE and row["option"] == 2 else "" for row in rows],
        note="These best estimates leave out expenses. A negative one is an expected profit.",
    )
    if len(rows) > len(by_age):
        yield Text(
            f"The index SCR adds up each policy's own. Taking the loss of all policies together gives "
            f"{amount(pooled.scr_pooled)}, or {amount(pooled.scr_pooled_with_exits)} once the reserves of those "
            "who are expected to die or lapse in the year are released."
        )
    if (chance := by_age.floor_chance.max()) >= 0.0005:
        yield Text(
            f"The model holds the market's index at or above {percent(model.floor, 0)} of today's level. The chance of "
            f"reaching that floor during a new policy's life is up to {percent(chance)}."
        )
    yield Limit(
        "The index SCR takes the drifts, volatilities and correlation as known, and each year as independent of the "
        "last. It leaves out a lasting change in the rate of medical inflation. Premiums are taken to rise by the most "
        "that is allowed, with no effect on lapses. The rule for that rise is a setting, whose default "
        "is a reading of Belgian law that has not been confirmed against the decree.",
        lead="Medical indices.",
    )


def _policy_finding(policy: pd.Series) -> Finding:
    premium = max(policy.premium, 0)
    scr = max(policy.scr, 0)
    cents = decimals(policy.premium)
    headline = Message(
        "A new policy at age {age}, with a yearly premium of {premium:money.2}, needs capital of "
        "{scr:money.2} in case medical costs rise faster than its premiums may.",
        age=policy.name,
        premium=premium,
        scr=scr,
    )
    return Finding(
        f"A new policy at age {policy.name}, with a yearly premium of {money(premium, cents)}, needs capital of "
        f"{money(scr, cents)} against a mismatch of the company's and the market's medical indices.",
        lead=translatable("Medical indices."),
        headline=headline.to_json(),
    )


def _portfolio_finding(tables: Tables, option: pd.Series) -> Iterator[Block]:
    standard = tables.frame("medical_standard_portfolio").iloc[0]
    charge = max(standard.medical_up, standard.medical_down, 0)
    policies = tables.value("SELECT sum(amount) FROM volumes WHERE business = 'medical' AND measure = 'count'")
    yield Finding(
        f"A mismatch of the company's and the market's medical indices needs capital of {amount(option.scr)} for the "
        f"{counted(policies, 'policy', 'policies')} in force (option 2). The standard formula charges {amount(charge)} "
        "for medical costs.",
        lead=translatable("Medical indices."),
        headline=Message(
            "Lifelong medical cover needs capital of {scr:rounded} in case medical costs rise faster than its premiums "
            "may. The standard formula charges {charge:rounded} for medical costs.",
            scr=option.scr,
            charge=charge,
        ).to_json(),
    )
    if charge > 1.5 * option.scr:
        yield Remark(
            "The two figures measure different events. The standard formula moves the rate of medical inflation for "
            "ever; the index SCR moves the indices for one year, and leaves their drifts alone. A lower index SCR does "
            "not show that a lasting gap between claims and premiums would cost less than the standard charge."
        )


@section("Lifelong medical cover: the standard formula")
def standard_formula(tables: Tables) -> Iterator[Block | None]:
    """The standard formula's losses, above the index SCR of the same policies."""
    columns: dict[str, Any] = {}
    index: dict[str, Any] = {}
    if has_rows(tables, "medical_standard_by_age") and has_rows(tables, "medical_scr"):
        by_age, scr = (tables.frame(name).set_index("entry_age") for name in ("medical_standard_by_age", "medical_scr"))
        for age in _some(by_age.index, 4):
            columns[f"New, aged {age}"], index[f"New, aged {age}"] = by_age.loc[age], scr.scr.loc[age].tolist()
    if has_rows(tables, "medical_standard_portfolio"):
        whole = columns[_IN_FORCE] = tables.frame("medical_standard_portfolio").iloc[0]
        if has_rows(tables, "medical_scr_portfolio"):
            index[_IN_FORCE] = tables.frame("medical_scr_portfolio").scr.tolist()
        else:
            yield Finding(
                f"Alone, this cover has an SLT health charge of {amount(whole.slt_health)}.",
                lead=translatable("Medical cover."),
                headline=Message(
                    "Taken alone, lifelong medical cover needs capital of {charge:rounded} for its long-term health "
                    "risks under the standard formula.",
                    charge=whole.slt_health,
                ).to_json(),
            )
        share = tables.value("SELECT pass_through FROM medical_terms")
        response = f"gains {plain(share)} of a point for each point of" if share else "does not respond to"
        yield Limit(
            f"In the standard formula and the stresses, the growth of medical premiums {response} a shock to medical "
            "inflation. Each policy is valued as at its anniversary.",
            lead="Medical cover.",
        )
    if not columns:
        return
    rows = [{"line": label} | {name: v[key] for name, v in columns.items()} for key, label in _STANDARD_ROWS.items()]
    styles = ["", *["indent"] * (len(rows) - 2), "total"]
    for place in range(2 if index else 0):
        rows.append({"line": f"Index SCR, option {place + 1}"} | {name: scr[place] for name, scr in index.items()})
    yield table(
        rows,
        "Loss under each shock of the standard formula"
        + (", and the index SCR of the same policies." if index else "."),
        {"line": ""} | {name: (name, money, decimals(v.medical_up)) for name, v in columns.items()},
        styles=styles + [""] * (len(rows) - len(styles)),
        note="A negative loss is a gain. The best estimate includes any expenses that the study states.",
    )


@section("Lifelong medical cover: the two indices")
def indices(tables: Tables) -> Iterator[Block | None]:
    """The parameters, the series and the tests."""
    model = tables.frame("medical_index_model").iloc[0] if has_rows(tables, "medical_index_model") else None
    if not has_rows(tables, "medical_index_fit"):
        if model is not None:
            stated = [f"{label.lower()} {_parameter(key, model[key])}" for key, label in _PARAMETERS.items()]
            yield Text(f"The study states the {model.form} model's parameters: {listing(stated)}.")
        return
    fit, growth = tables.frame("medical_index_fit").set_index("parameter"), tables.frame("medical_index_growth")
    rows = []
    for key, label in _PARAMETERS.items():
        shown = {name: _parameter(key, fit.loc[key, name]) for name in ("estimate", "std_error", "lower", "upper")}
        used = _parameter(key, model[key]) + " (stated)" if model is not None and key in model.stated.split() else ""
        interval = f"{shown['lower']} to {shown['upper']}"
        rows.append(shown | {"label": label, "interval": interval, "used": used or shown["estimate"]})
    ax = axes("Year", "Growth in the year", y_format=percent, height=1.5)
    ax.plot(growth.year, growth.company, label="Company's index")
    ax.plot(growth.year, growth.market, label="Market's index")
    yield chart(ax, "medical-indices", "Yearly growth of the two medical indices.")
    headings = {"estimate": "Estimate", "std_error": "Standard error", "interval": "95% interval", "used": "In use"}
    yield table(
        rows,
        f"The model's yearly parameters, from the growth of {growth.year.min()} to {growth.year.max()}."
        + (f" The indices are projected in the {model.form} form." if model is not None else ""),
        {"label": "Parameter"} | {key: (text, plain) for key, text in headings.items()},
    )
    tests = tables.frame("medical_index_tests")
    failed = [
        f"the {series}'s index rejects {listing(_TESTS[test] for test in rows.test)}"
        for series, rows in tests[tests.rejected].groupby("series")
    ]
    if failed:
        yield Remark(f"The series do not fit all that the model assumes. At the 5% level, {'; '.join(failed)}.")
    elif len(tests):
        yield Text(
            "At the 5% level, the tests reject neither independent years, a normal distribution nor a constant drift."
        )


def _parameter(key: str, value: float) -> str:
    return number(value, 2) if key == "rho" else percent(value, 2)


@section("Lifelong medical cover: other markets", needs=["medical_scr_grid"])
def scenarios(tables: Tables) -> Iterator[Block | None]:
    """The grid, as a table for one age and a heat map for up to three."""
    grid = tables.frame("medical_scr_grid")
    (age,) = _some(grid.entry_age, 1)
    cells = grid[grid.entry_age == age]
    second = cells[cells.option == 2]
    cents = decimals(cells.premium.min())
    best, worst = second.loc[second.scr.idxmin()], second.loc[second.scr.idxmax()]
    yield Text(
        f"With the company's index as it is, the SCR of a new policy at age {age} (option 2) ranges from "
        f"{money(best.scr, cents)}, {_market(best)}, to {money(worst.scr, cents)}, {_market(worst)}."
    )
    scr = cells.pivot(index=["scenario", "delta_m", "sigma_m"], columns=["option", "rho"], values="scr")
    headings = [f"Option {option}, corr. {plain(rho)}" for option, rho in scr.columns]
    yield table(
        scr.set_axis(headings, axis=1).reset_index(),
        f"The index SCR of a new policy at age {age}, by the market's drift and volatility and its correlation (corr.) "
        "with the company's index.",
        {"delta_m": ("Drift", percent), "sigma_m": ("Volatility", percent)}
        | {text: (text, money, cents) for text in headings},
    )
    yield _heat_map(grid)


def _market(cell: pd.Series) -> str:
    return (
        f"at a market drift of {percent(cell.delta_m)}, a volatility of {percent(cell.sigma_m)} and a correlation of "
        f"{plain(float(cell.rho))}"
    )


def _heat_map(grid: pd.DataFrame) -> Chart | None:
    ages = _some(grid.entry_age, 3 if grid.rho.nunique() <= 3 else 1)
    shown = grid[grid.entry_age.isin(ages)].assign(years=lambda cells: cells.scr / cells.premium)
    low, high = min(shown.years.min(), 0), max(shown.years.max(), 1e-9)
    titles = [f"Entry at {age}" for age in ages]
    plots = panels(
        titles, "Correlation (upper), option (lower)", "Market's drift, volatility", height=1.8, share_y=True
    )
    for ax, age in zip(plots, ages, strict=True):
        cells = shown[shown.entry_age == age]
        years = cells.pivot(index=["scenario", "delta_m", "sigma_m"], columns=["option", "rho"], values="years")
        ax.pcolormesh(years.to_numpy(), vmin=low, vmax=high, edgecolors="white", linewidth=0.5)
        for (row, column), value in np.ndenumerate(years.to_numpy()):
            colour = "white" if value - low > 0.6 * (high - low) else INK
            ax.text(column + 0.5, row + 0.55, number(value, 1), ha="center", va="center", size=7, color=colour)
        ax.set_xticks(np.arange(years.shape[1]) + 0.5, [f"{plain(rho)}\n{option}" for option, rho in years.columns])
        ax.set_yticks(np.arange(len(years)) + 0.5, [f"{percent(d)}, {percent(s)}" for _, d, s in years.index])
        ax.axvline(years.shape[1] / 2, color="white", linewidth=4)
        ax.set_ylim(len(years), 0)
        ax.grid(False)
    return chart(plots, "medical-grid", "The index SCR of a new policy, in years of premium. Darker is higher.")


def decimals(size: float) -> int:
    """The decimals with which to show the amounts of one policy."""
    return 2 if abs(size) < 100 else 0


def _some(ages: Any, most: int) -> list[int]:
    """Up to `most` of the ages, evenly spread; the middle one if only one."""
    distinct = np.unique(ages)
    places = [len(distinct) // 2] if most == 1 else np.linspace(0, len(distinct) - 1, most).round().astype(int)
    return np.unique(distinct[places]).tolist()
