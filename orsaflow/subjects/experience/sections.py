"""Incidence, continuance and mortality, as the bases show them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from orsaflow.core.bands import ALL, group_starts
from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR
from orsaflow.core.formats import count, counted, listing, number, per_mille, percent, plain, words
from orsaflow.core.language import translatable
from orsaflow.core.messages import Message
from orsaflow.core.remarks import span
from orsaflow.document.blocks import Block, ColumnSpec, Finding, Limit, Text, has_rows, section, table
from orsaflow.document.charts import GREY, NAVY, ORANGE, axes, band, chart, panels
from orsaflow.store.tables import Tables
from orsaflow.subjects.experience.queries.summary import main_rates, select_factors

Blocks = Iterator[Block | None]
Z_95 = 1.96
_MOST_SEGMENTS = 12
_EVENTS = {"incidence": "Claims", "termination": "Exits from claim", "mortality": "Deaths", "lapse": "Lapses"}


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
        text = f"In its complete years the individual base holds {count(days / DAYS_IN_YEAR)} years of cover."
        if has_rows(tables, "lapse_basis"):
            text += f" Contracts lapse at {percent(tables.value('SELECT rate FROM lapse_basis'))} a year."
        yield Text(text)


@section("Incidence of disability", needs=["incidence"])
def incidence(tables: Tables) -> Blocks:
    """Observed and graduated incidence."""
    ages = tables.frame("incidence")
    claims, exposure = ages.claims.sum(), ages.exposure.sum()
    if not claims:
        headline = Message("No claim began in {years:count} years of cover, so none is expected.", years=exposure)
        text = f"No claim began in {count(exposure)} years of cover, so incidence is zero."
        yield Finding(text, lead=translatable("Incidence."), headline=headline.to_json())
        return
    headline = Message(
        "{claims:# claim|# claims} lasted long enough to be paid in {years:count} years of cover: {rate:per_mille.1} a "
        "year.",
        claims=round(claims),
        years=exposure,
        rate=claims / exposure,
    )
    yield Finding(
        f"{counted(claims, 'claim')} outlasted the deferred period in {count(exposure)} years of active cover: "
        f"{per_mille(claims / exposure, 1)} a year, with a standard error of {per_mille(claims**0.5 / exposure)}.",
        lead=translatable("Incidence."),
        headline=headline.to_json(),
    )
    basis = tables.frame("incidence_basis")
    middle = (ages.first_age + ages.last_age) / 2
    basis = basis[basis.age.between(ages.first_age.min(), ages.last_age.max())]
    ax = axes("Age", "Claims for a year of active cover", y_format=per_mille)
    margin = Z_95 * ages.hoem_std_error
    ax.vlines(middle, (ages.hoem - margin).clip(lower=0), ages.hoem + margin, color=GREY, linewidth=0.8)
    ax.plot(middle, ages.hoem, "o", color=NAVY, label="Observed, with its 95% interval")
    ax.plot(basis.age, basis.rate, color=ORANGE, label="The whole book's ultimate rate today")
    ax.set_ylim(bottom=0)
    yield chart(ax, "incidence", "Incidence by age. Ages with under five expected claims are merged.")
    yield Limit(
        "Incidence, mortality and lapses are those of the valuation date. They have no trend after it, but for any "
        "that the study states for incidence. They differ by segment, sex and policy year only where the bases give "
        "those and the data show a difference.",
        lead="Experience.",
    )


@section("Continuance in claim", needs=["continuance"])
def continuance(tables: Tables) -> Blocks:
    """The Kaplan-Meier curves."""
    curves = dict(iter(tables.frame("continuance").groupby("band", sort=False)))
    causes = tables.frame("continuance_by_cause").query("band == @ALL").groupby("cause").share.last()
    whole, basis = curves[ALL], tables.frame("continuance_basis")
    endings = {"recovered": "recovery", "transferred": "transfer to permanent disability", "died": "death"}
    shares = [f"{percent(causes[cause], 0)} in {name}" for cause, name in endings.items() if cause in causes]
    halfway = f" Half have ended by day {count(day)}." if pd.notna(day := _median(whole)) else ""
    yield Finding(
        f"Of claims open on the earliest day of claim observed, {listing(shares).replace(' in ', ' end in ', 1)}."
        f"{halfway} This rests on {counted(whole.exits.sum(), 'ended claim')}.",
        lead=translatable("Continuance."),
        headline=_continuance_headline(whole, causes).to_json(),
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
    yield _graduation(tables, basis)
    yield from _level(tables)
    yield Limit(
        "Beyond the longest claims observed, the rates of exit follow the trend of the graduation, or of the table. "
        "They carry no trend beyond the valuation date.",
        lead="Continuance.",
    )


def _graduation(tables: Tables, basis: pd.DataFrame) -> Block | None:
    """The adopted rate of exit at three ages, beside that observed at all ages."""
    curve = tables.frame("continuance").query("band == @ALL")
    first, last = curve.day.min(), max(2 * curve.day.max(), 730)
    days = np.unique(np.geomspace(first, last, 200).round())
    ax = axes("Months since onset", "Claims that end in a month", number, percent)
    edges = np.unique(np.geomspace(first, curve.day.max() + 1, 16).round())
    place = np.searchsorted(edges, curve.day, side="right") - 1
    force, exits = (np.bincount(place, part, len(edges) - 1) for part in (curve.exits / curve.at_risk, curve.exits))
    middle, monthly = (
        np.sqrt(edges[1:] * edges[:-1]) / DAYS_IN_MONTH,
        -np.expm1(-force / np.diff(edges) * DAYS_IN_MONTH),
    )
    ax.plot(middle[exits >= 5], monthly[exits >= 5], "o", color=GREY, label="Observed, all ages and years")
    for age, colour in ((32, "C2"), (47, NAVY), (57, ORANGE)):
        rows = basis[(basis.first_age <= age) & (basis.last_age >= age)]
        daily = (rows.recovered + rows.died + rows.transferred).to_numpy()[np.searchsorted(rows.day, days, "right") - 1]
        monthly = np.where(daily > 0, 1 - (1 - daily.clip(max=1)) ** DAYS_IN_MONTH, np.nan)
        ax.plot(days / DAYS_IN_MONTH, monthly, color=colour, linewidth=1.1, label=f"As valued, from age {age}")
    ax.set(xscale="log", yscale="log")
    return chart(ax, "exits", "The whole book's rate of exit from claim, on logarithmic scales.")


def _level(tables: Tables) -> Blocks:
    if not has_rows(tables, "continuance_level"):
        return
    rows = tables.frame("continuance_level")
    yield table(
        rows.assign(cause=rows.cause.map(words), ratio=rows.actual / rows.expected),
        f"Exits of {rows.first_year[0]} to {rows.last_year[0]}, against the rates of all years together.",
        {"cause": "Exit", "actual": ("Actual", count), "expected": ("Expected", count)}
        | {"ratio": ("Ratio", percent), "factor": ("Adopted", percent)},  # type: ignore[arg-type]
        note="The valuation takes the recent years' level, or today's where recoveries have a trend, as far as the "
        "difference is credible.",
    )


def _on(curve: pd.DataFrame, days: np.ndarray | int) -> tuple[np.ndarray, np.ndarray]:
    """A curve's survival and standard error after these days."""
    passed = np.searchsorted(curve.day, days, side="right")
    return np.append(1.0, curve.survival)[passed], np.append(0.0, curve.std_error)[passed]


def _continuance_headline(curve: pd.DataFrame, causes: pd.Series) -> Message:
    """`causes` has the share of the claims that end by each."""
    endings = {
        # Translators: this and the next two are shares of the claims, by how they end.
        "recovered": Message("{share:percent.0} in recovery", share=causes.get("recovered")),
        "transferred": Message("{share:percent.0} in permanent disability", share=causes.get("transferred")),
        "died": Message("{share:percent.0} in death", share=causes.get("died")),
    }
    shares = [ending for cause, ending in endings.items() if cause in causes]
    ended = round(curve.exits.sum())
    if pd.isna(day := _median(curve)):
        return Message(
            "Claims end as follows: {shares:and}. This rests on {ended:# ended claim|# ended claims}.",
            shares=shares,
            ended=ended,
        )
    return Message(
        "Claims end as follows: {shares:and}. Half have ended by day {day:count}. This rests on "
        "{ended:# ended claim|# ended claims}.",
        shares=shares,
        day=day,
        ended=ended,
    )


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
    caption = "Mortality by age, on a logarithmic scale. Dots are observed, at 20 deaths or more each."
    yield chart(ax, "mortality", caption)


@section("The basis of each segment and sex", needs=["deferred_bases"])
def groups(tables: Tables) -> Blocks:
    """The main rates of the groups that have their own."""
    rows, left_out = main_rates(tables, _MOST_SEGMENTS)
    columns: dict[str, ColumnSpec] = {"segment": "Segment", "sex": "Sex", "incidence": ("Incidence", per_mille, 1)}
    columns |= {"deferred": ("Deferred, days", count), "delay": ("Reported after, days", count)}
    columns |= {"open": ("Open after a year's benefit", percent), "mortality": ("Mortality", per_mille)}
    yield table(
        rows,
        "The rates adopted for a life aged 45.",
        columns | {"lapse": ("Lapses", percent)},
        note="Rates are yearly, and are the ultimate ones. A thin group leans on the others, and one that shows no "
        "difference takes the book's."
        + f" The {count(left_out)} smaller segments are in the results' tables."
        * bool(left_out),
    )


@section("Rates by policy year", needs=["mortality_basis"])
def by_policy_year(tables: Tables) -> Blocks:
    """The whole book's rates over their ultimate ones, where they differ."""
    factors = select_factors(tables)
    if not factors:
        return
    ax = axes("Policy year", "Share of the ultimate rate", number, percent)
    years = np.arange(max(map(len, factors.values())) + 1)
    for (name, own), colour in zip(factors.items(), (NAVY, ORANGE, GREY), strict=False):
        ax.plot(years + 1, own.take(years, mode="clip"), marker="o", color=colour, label=name)
    ax.set_ylim(bottom=0)
    ax.set_xticks(years[:: len(years) // 16 + 1] + 1)
    yield chart(ax, "policy_years", "The whole book's rates by policy year, at the same attained age of 45.")


@section("Actual against expected", needs=["actual_expected"])
def actual_expected(tables: Tables) -> Blocks:
    """Recent events against the basis, and against the study's table."""
    compared = tables.frame("actual_expected")
    for risk, what in _EVENTS.items():
        shown, given = (compared[(compared.risk == risk) & (compared.against == each)] for each in ("basis", "table"))
        if shown.empty:
            continue
        small = shown[shown.dimension == "segment"].sort_values("expected").index[:-_MOST_SEGMENTS]
        outside = (shown.low > 1) | (shown.high < 1)
        whole = shown.iloc[0]
        yield Text(
            f"{what} of {span(range(whole.first_year, whole.last_year + 1))} are {percent(whole.ratio)} of those that "
            f"the basis expects. The 95% interval excludes 100% in {outside.sum()} of the "
            f"{counted(len(shown), 'row')}, where chance alone would give up to one in twenty."
        )
        shown = shown.drop(small[~outside[small]]).head(6 * _MOST_SEGMENTS)
        shown = shown.merge(given, "left", ["dimension", "label"], suffixes=("", "_table"))
        for end in ("", "_table"):
            ends = zip(shown[f"low{end}"], shown[f"high{end}"], strict=True)
            shown[f"interval{end}"] = [f"{percent(a, 0)} to {percent(b, 0)}" if a == a else None for a, b in ends]
        columns: dict[str, ColumnSpec] = {"dimension": "By", "label": "", "actual": ("Actual", count)}
        columns |= {"expected": ("Expected", count)}
        columns |= {"ratio": ("Ratio", percent, 0), "interval": ("95% interval", plain)}
        if len(given):
            columns |= {"ratio_table": ("To the table", percent, 0), "interval_table": ("Its interval", plain)}
        yield table(
            shown.assign(
                dimension=shown.dimension.map(words).mask(shown.dimension.duplicated(), ""),
                label=shown.label.mask(shown.dimension == "all", ""),
            ),
            f"{what}, actual against expected.",
            columns,
            styles=["total" if dimension == "all" else "" for dimension in shown.dimension],
            note="Intervals are exact Poisson ones. Events are expected at the level of their own year and policy "
            "year. A basis fitted to them is close to them by construction."
            + " Smaller segments that agree with the basis are in the table actual_expected."
            * bool(len(small)),
        )
