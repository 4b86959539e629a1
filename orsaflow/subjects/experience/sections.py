"""Incidence, continuance and mortality, as the bases show them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from orsaflow.actuarial.experience.bands import ALL, group_starts
from orsaflow.actuarial.experience.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR
from orsaflow.report.blocks import Block, Finding, Limit, Text, has_rows, section, table
from orsaflow.report.charts import GREY, NAVY, ORANGE, axes, band, chart, panels
from orsaflow.report.formats import count, counted, listing, per_mille, percent, plain, words
from orsaflow.store.tables import Tables

Blocks = Iterator[Block | None]
Z_95 = 1.96


@section("Years of experience", needs=["observed_years"])
def years(tables: Tables) -> Blocks:
    """The years that each base covers."""
    rows = tables.frame("observed_years")
    yield table(
        rows.assign(input=rows.input.map(words), reason=rows.reason.map(words)),
        "The years for which each base is taken as complete.",
        {"input": "Base", "first_year": ("From", plain), "last_year": ("To", plain), "reason": "Why from then"},
        note="Claims are set against exposure only in years for which both bases are complete.",
    )
    if has_rows(tables, "exposure"):
        first = tables.value("SELECT max(first_year) FROM observed_years WHERE input = 'individuals'") or 0
        days = tables.value("SELECT sum(days) FROM exposure WHERE year >= ?", [first]) or 0
        lapses = (
            f" Contracts lapse at {percent(tables.value('SELECT rate FROM lapse_basis'))} a year."
            if (has_rows(tables, "lapse_basis"))
            else ""
        )
        yield Text(
            f"In its complete years the individual base holds {count(days / DAYS_IN_YEAR)} years of cover.{lapses}"
        )


@section("Incidence of disability", needs=["incidence"])
def incidence(tables: Tables) -> Blocks:
    """Observed and graduated incidence."""
    ages = tables.frame("incidence")
    claims, exposure = ages.claims.sum(), ages.exposure.sum()
    if not claims:
        yield Finding(f"No claim began in {count(exposure)} years of cover, so incidence is zero.", lead="Incidence.")
        return
    yield Finding(
        f"{counted(claims, 'claim')} outlasted the deferred period in {count(exposure)} years of active cover: "
        f"{per_mille(claims / exposure, 1)} a year, with a standard error of {per_mille(claims**0.5 / exposure)}.",
        lead="Incidence.",
    )
    basis = tables.frame("incidence_basis")
    middle = (ages.first_age + ages.last_age) / 2
    basis = basis[basis.age.between(ages.first_age.min(), ages.last_age.max())]
    ax = axes("Age", "Claims for a year of active cover", y_format=per_mille)
    margin = Z_95 * ages.hoem_std_error
    ax.vlines(middle, (ages.hoem - margin).clip(lower=0), ages.hoem + margin, color=GREY, linewidth=0.8)
    ax.plot(middle, ages.hoem, "o", color=NAVY, label="Observed, with its 95% interval")
    ax.plot(basis.age, basis.rate, color=ORANGE, label="Graduated, as valued")
    ax.set_ylim(bottom=0)
    yield chart(ax, "incidence", "Incidence by age. Ages with under five expected claims are merged.")
    yield Limit(
        "Incidence and mortality are those of the latest years, for both sexes and all segments together. They are "
        "held flat in the future, and carry no allowance for claims not yet reported.",
        lead="Experience.",
    )


@section("Continuance in claim", needs=["continuance"])
def continuance(tables: Tables) -> Blocks:
    """The Kaplan-Meier curves."""
    curves = dict(iter(tables.frame("continuance").groupby("band", sort=False)))
    causes = tables.frame("continuance_by_cause").query("band == @ALL").groupby("cause").share.last()
    whole = curves[ALL]
    endings = {"recovered": "recovery", "transferred": "transfer to permanent disability", "died": "death"}
    shares = [f"{percent(causes[cause], 0)} in {name}" for cause, name in endings.items() if cause in causes]
    halfway = f" Half have ended by day {count(day)}." if pd.notna(day := _median(whole)) else ""
    yield Finding(
        f"Of claims open on the earliest day of claim observed, {listing(shares).replace(' in ', ' end in ', 1)}."
        f"{halfway} This rests on {counted(whole.exits.sum(), 'ended claim')}.",
        lead="Continuance.",
    )

    last_day = min(max(whole.day[whole.survival > 0.01].max() if whole.survival.max() > 0.01 else 0, 90), 1826)
    days = np.unique(np.linspace(0, last_day, 240).round())
    youngest, oldest = next(iter(curves)), [*curves][-2]
    plots = panels(["All ages", "Youngest and oldest band"], "Months since onset", "Claims still open", None, percent)
    for ax, label, colour in ((plots[0], ALL, NAVY), (plots[1], youngest, "C2"), (plots[1], oldest, ORANGE)):
        survival, error = _on(curves[label], days)
        months = days / DAYS_IN_MONTH
        band(ax, months, (survival - Z_95 * error).clip(0), (survival + Z_95 * error).clip(max=1), colour)
        ax.plot(months, survival, color=colour, linewidth=1.1, label="All ages" if label == ALL else f"Ages {label}")
        ax.set_ylim(0, 1.03)
    yield chart(plots, "continuance", "Kaplan-Meier estimate by age at onset, with Greenwood's 95% band.")

    marks = {"6 months": 183, "1 year": 365, "2 years": 730, "3 years": 1096}
    rows = [
        {"band": words(label), "exits": curve.exits[~curve.borrowed].sum(), "median": _median(curve)}
        | {name: _on(curve, day)[0] if day <= curve.day.max() else None for name, day in marks.items()}
        for label, curve in curves.items()
    ]
    columns = {"band": "Age at onset", "exits": ("Claims ended", count), "median": ("Median, days", count)}
    yield table(
        rows,
        "Share of claims still open, by time since onset.",
        columns | {name: (name, percent) for name in marks},  # type: ignore[arg-type]
        styles=["total" if label == ALL else "" for label in curves],
        note="A dash marks a time after the band's last observed exit.",
    )
    yield Limit(
        "The curves pool every year of the claims base. Where few claims are at risk, the valuation takes the rates "
        "of a wider band, and beyond the data a constant rate.",
        lead="Continuance.",
    )


def _on(curve: pd.DataFrame, days: np.ndarray | int) -> tuple[np.ndarray, np.ndarray]:
    """A curve's survival and standard error after these days."""
    passed = np.searchsorted(curve.day, days, side="right")
    return np.append(1.0, curve.survival)[passed], np.append(0.0, curve.std_error)[passed]


def _median(curve: pd.DataFrame) -> float:
    return curve.day[curve.survival <= 0.5].min()


@section("Mortality", needs=["mortality_basis"])
def mortality(tables: Tables) -> Blocks:
    """Observed deaths against the valuation's mortality."""
    basis, observed = tables.frame("mortality_basis"), tables.frame("mortality")
    ax = axes("Age", "Deaths for a year lived", y_format=per_mille)
    shown = basis[basis.age.between(20, 70)]
    for lives, colour in (("active", NAVY), ("disabled", ORANGE)):
        ax.plot(shown.age, shown[lives], color=colour, label=f"{words(lives)} lives, as valued")
        rows = observed[observed.lives == lives].reset_index(drop=True)
        if rows.empty:
            yield Text(f"The bases record no deaths of {lives} lives. The fallbacks say what stands in for them.")
            continue
        deaths, expected = rows.deaths.sum(), rows.expected.sum()
        against = "" if round(expected) == deaths else f", where it expects {count(expected)}"
        yield Text(
            f"For {lives} lives the valuation uses {rows.source[0]}. "
            f"The bases show {counted(deaths, 'death')}{against}."
        )
        rows["age_years"] = (rows.first_age + rows.last_age.clip(upper=rows.first_age + 9)) / 2 * rows.exposure
        group = np.searchsorted(group_starts(rows.deaths, 20), rows.index, side="right")
        sums = rows.groupby(group)[["age_years", "deaths", "exposure"]].sum()
        sums = sums[(sums.age_years / sums.exposure).between(20, 70) & (sums.deaths > 0)]
        ax.plot(sums.age_years / sums.exposure, sums.deaths / sums.exposure, "o", color=colour)
    ax.set_yscale("log")
    yield chart(
        ax, "mortality", "Mortality by age, on a logarithmic scale. Dots are observed, at 20 deaths or more each."
    )
