"""The PMI book month by month: what has happened from the accounts, and what is to come from the plan."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orsaflow.core.curve import Array
from orsaflow.core.day_count import months_ended
from orsaflow.core.errors import InputError, NotEnoughDataError
from orsaflow.core.messages import Aside, Note
from orsaflow.subjects.pmi import periods
from orsaflow.subjects.pmi.budget import AgainstBudget, claims_against_budget
from orsaflow.subjects.pmi.periods import AMOUNTS, FIGURES, PART, Part
from orsaflow.subjects.pmi.seasons import Seasons, seasons_of
from orsaflow.subjects.pmi.triangle import first_day

Figures = dict[str, Array]
"""By the names of FIGURES: [year, month of the year]."""
WHOLE_BOOK = ""
"""As the segment of a triangle that does not tell the products apart."""


@dataclass(frozen=True)
class MonthlyBook:
    """`months` has a row for each part of the book and `month`, with its FIGURES and their `source`.

    `budget` has each part's year to date, where anything shows it. `notes` say what had to stand in.
    """

    months: pd.DataFrame
    budget: pd.DataFrame
    notes: list[Note]


@dataclass(frozen=True, eq=False)
class _Sources:
    """The periods of the `accounts` that have ended, those of the `plan` for the years that they do not complete, and
    the `origins` of any triangle. `today` is the first month that has not ended. The `weight` and the `strain` are as
    `monthly_book` takes them."""

    accounts: pd.DataFrame
    plan: pd.DataFrame
    origins: pd.DataFrame
    today: int
    weight: float | None = None
    strain: float = 0.0
    notes: list[Note] = field(default_factory=list)

    @property
    def closed(self) -> pd.DataFrame:
        return periods.whole_years(self.accounts)

    @property
    def years_given(self) -> list[int]:
        return sorted({*self.closed["year"], *self.plan["year"]})

    def origins_of(self, segment: str) -> pd.DataFrame:
        own = self.origins[self.origins["segment"] == segment]
        return own if len(own) else self.origins[self.origins["segment"] == WHOLE_BOOK]


def monthly_book(
    accounts: pd.DataFrame,
    plan: pd.DataFrame | None,
    day: date,
    horizon: int,
    origins: pd.DataFrame | None = None,
    weight: float | None = None,
    strain: float = 0.0,
) -> MonthlyBook:
    """From the first year of the accounts to the end of the plan, and at least `horizon` years after a day.

    `origins` has the triangle's periods of treatment: each one's `segment`, `first` month, `months`, claims `paid`,
    `share_paid` and ultimate `claims`. `weight` is that of the year to date in the rest of its year. `strain` is
    the share of new premiums that the accounts' expenses hold and the plan's do not.
    """
    sources = replace(_sources(accounts, plan, origins, day), weight=weight, strain=strain)
    given = sources.years_given
    years = range(given[0], max(given[-1], (sources.today + 12 * horizon - 1) // 12) + 1)
    _note_missing_years(sources, years)

    rows = _with_stand_ins(sources)
    parts = [Part(*key) for key, _ in rows.groupby(PART)]
    seasons = {part: _seasons(sources, rows, part) for part in parts}
    expected = {part: _expected(sources, _of(rows, part), seasons[part], years) for part in parts}
    emerged = _emerged(sources, expected, years)

    frames = []
    budget = []
    for part in parts:
        figures = expected[part]
        against = _with_actuals(sources, _of(rows, part), seasons[part], figures, years, emerged.get(part.segment))
        months = np.arange(12 * years[0], 12 * years[-1] + 12)
        flat = {name: amounts.ravel() for name, amounts in figures.items()}
        frames.append(pd.DataFrame({**part._asdict(), "month": months, **flat, "source": _source(sources, months)}))
        if against:
            rest = {"seasons": seasons[part].source, "claims_factor": against.factors(weight)["claims"]}
            budget.append(part._asdict() | against._asdict() | rest)
    _note_months_not_shown(sources, by_triangle=bool(emerged))
    columns = [*PART, *AgainstBudget._fields, "seasons", "claims_factor"]
    return MonthlyBook(pd.concat(frames, ignore_index=True), pd.DataFrame(budget, columns=columns), sources.notes)


def _of(rows: pd.DataFrame, part: Part) -> pd.DataFrame:
    return rows[(rows["segment"] == part.segment) & (rows["business"] == part.business)]


def _sources(accounts: pd.DataFrame, plan: pd.DataFrame | None, origins: pd.DataFrame | None, day: date) -> _Sources:
    today = months_ended(day)
    notes = []
    given = periods.as_periods(accounts)
    accounts = periods.ended(given, day)
    if len(late := given.drop(accounts.index)):
        notes.append(_after_valuation_date(late))
    if periods.whole_years(accounts).empty:
        raise NotEnoughDataError(f"inputs.pmi_accounts has no year up to {today // 12 - 1}, the last that has ended")
    periods.require_every_period(accounts, "pmi_accounts", periods.end_of(accounts))

    planned = periods.as_periods(accounts.iloc[:0] if plan is None else plan)
    planned = planned[planned["year"] >= periods.end_of(accounts) // 12]
    if len(planned):
        periods.require_every_period(planned, "pmi_plan", 12 * (planned["year"].max() + 1))
        year = planned["year"].min()
        known = {Part(*key) for key, _ in planned[planned["year"] == year].groupby(PART)}
        if lost := sorted({Part(*key) for key, _ in accounts.groupby(PART)} - known):
            raise InputError(
                f"inputs.pmi_plan: {year} has no row for {lost[0]}, which the accounts have. Add one, with zeros if "
                "the business has closed."
            )
    origins = pd.DataFrame(columns=["segment", "first", "months"]) if origins is None else origins
    return _Sources(accounts.assign(planned=False), planned.assign(planned=True), origins, today, notes=notes)


def _after_valuation_date(late: pd.DataFrame) -> Note:
    first = late.iloc[0]
    if first["months"] == 12:
        which = Aside("of {years}", years=_listed(sorted(set(late["year"]))))
    else:
        which = Aside("from {first:month}", first=first_day(first["first"]))
    return Note(
        "pmi.accounts_after_valuation_date",
        "The PMI accounts {which} are not used: they end after the valuation date.",
        which=which,
    )


def _note_missing_years(sources: _Sources, years: range) -> None:
    given = sources.years_given
    missing = [year for year in years if year not in given and year >= sources.today // 12 - 3]
    if gaps := [year for year in missing if year < given[-1]]:
        sources.notes.append(
            Note(
                "pmi.years_interpolated",
                "Neither the PMI accounts nor the plan give {years}: the figures are interpolated.",
                years=_listed(gaps),
            )
        )
    if beyond := [year for year in missing if year > given[-1]]:
        sources.notes.append(
            Note(
                "pmi.plan_repeated",
                "There is no PMI plan for {years}: the figures of {last} are repeated.",
                years=_listed(beyond),
                last=given[-1],
            )
        )
    if stale := sorted(year for year in set(sources.plan["year"]) if year < sources.today // 12):
        last = sources.closed["year"].max()
        sources.notes.append(
            Note(
                "pmi.plan_stands_in",
                "The PMI accounts end in {last}: the plan stands in for {years}.",
                last=last,
                years=_listed(stale),
            )
        )


def _note_months_not_shown(sources: _Sources, by_triangle: bool) -> None:
    first = max(periods.end_of(sources.accounts), sources.today - sources.today % 12)
    if first < sources.today:
        if by_triangle:
            stand_in = Aside("The claims triangle gives their claims, and the plan the rest")
        else:
            stand_in = Aside("The plan stands in")
        sources.notes.append(
            Note(
                "pmi.months_missing",
                "The PMI accounts lack the months from {first:month} to the valuation date. {stand_in}. Add "
                "them to inputs.pmi_accounts, with the column quarter or month.",
                first=first_day(first),
                stand_in=stand_in,
            )
        )


def _note_empty_figures(sources: _Sources, latest: pd.DataFrame) -> None:
    """`latest` is the last whole year of the accounts."""
    plan = sources.plan
    notes = sources.notes
    if latest["written_premium"].isna().any():
        notes.append(
            Note("pmi.no_written_premium", "The PMI accounts give no written_premium: earned premiums stand in.")
        )
    if plan["lives"].isna().any():
        notes.append(
            Note("pmi.no_planned_lives", "Where the PMI plan gives no lives, those of the year before stand in.")
        )
    if plan["new_premium"].isna().any():
        notes.append(
            Note(
                "pmi.no_planned_sales",
                "Where the PMI plan gives no new_premium, there are no sales and no new-business strain.",
            )
        )
    if latest["ceded_premium"].sum() and plan["ceded_premium"].isna().any():
        notes.append(
            Note(
                "pmi.no_planned_reinsurance",
                "The PMI accounts show reinsurance. Where the plan gives no ceded_premium, it has none.",
            )
        )


def _with_stand_ins(sources: _Sources) -> pd.DataFrame:
    """The periods of both inputs, with no empty figure."""
    accounts = sources.accounts
    plan = sources.plan
    latest = sources.closed[sources.closed["year"] == sources.closed["year"].max()]
    _note_empty_figures(sources, latest)

    rows = pd.concat([accounts, plan] if len(plan) else [accounts]).sort_values("first", kind="stable")
    rows = rows.reset_index(drop=True)
    # Premiums that are all written in January would count twice beside a year before that is spread evenly.
    is_part_year = ~rows["planned"] & (rows["year"] > sources.closed["year"].max())
    cannot_be_added = is_part_year & (latest["months"] == 12).any()
    rows["written_premium"] = rows["written_premium"].mask(cannot_be_added).fillna(rows["premium"])
    rows["lives"] = rows.groupby(PART)["lives"].ffill().where(rows["premium"] > 0, rows["lives"])
    return rows.fillna(dict.fromkeys(FIGURES, 0.0))


def _seasons(sources: _Sources, rows: pd.DataFrame, part: Part) -> Seasons:
    own = _of(rows, part)
    return seasons_of(own[own["planned"]], own[~own["planned"]], sources.origins_of(part.segment))


def _spread(rows: pd.DataFrame, seasons: Seasons, figures: Figures, years: range) -> None:
    """Put each period's figures into its months."""
    for row in rows.to_dict("records"):
        within = row["year"] - years[0], slice(row["first"] % 12, row["first"] % 12 + row["months"])
        figures["lives"][within] = row["lives"]
        for name in AMOUNTS:
            shares = seasons.of(name)[within[1]]
            figures[name][within] = row[name] * (shares / shares.sum() if shares.sum() else 1 / row["months"])


def _expected(sources: _Sources, own: pd.DataFrame, seasons: Seasons, years: range) -> Figures:
    """The whole years of the accounts, and then the plan. Other years lie on the line between those."""
    given = sources.years_given
    own = own[own["planned"] | own["year"].isin(sources.closed["year"])]
    totals = periods.by_year(own).set_index("year")[FIGURES].reindex(given).fillna(0.0)
    yearly = {name: np.interp(years, given, totals[name]) for name in FIGURES}
    figures = {name: np.outer(yearly[name], seasons.of(name)) for name in AMOUNTS}
    figures["lives"] = np.outer(yearly["lives"], np.ones(12))
    for amounts in figures.values():
        amounts[np.isin(years, given)] = 0.0
    _spread(own, seasons, figures, years)
    return figures


def _emerged(sources: _Sources, expected: dict[Part, Figures], years: range) -> dict[str, float]:
    """By product, this year's claims so far against their budget, where only a triangle shows them."""
    year, months = divmod(sources.today, 12)
    origins = sources.origins
    if not months or periods.end_of(sources.accounts) > 12 * year:
        return {}
    if origins.empty or periods.end_of(origins) != sources.today or (origins["months"] > months).any():
        return {}
    found: dict[str, float] = {}
    for name, own in origins.groupby("segment"):
        parts = [part for part in expected if name in (part.segment, WHOLE_BOOK)]
        claims = sum((expected[part]["claims"] for part in parts), np.zeros((len(years), 12)))
        last_years = claims[year - 1 - years[0]].sum() if year - 1 in set(sources.closed["year"]) else None
        ratio = claims_against_budget(own, claims[year - years[0]], year, last_years)
        found |= {part.segment: ratio for part in parts}
    return found


def _with_actuals(
    sources: _Sources,
    own: pd.DataFrame,
    seasons: Seasons,
    figures: Figures,
    years: range,
    emerged: float | None,
) -> AgainstBudget | None:
    """Put the year to date into some `figures`, and move the rest of its year. Give it against its budget."""
    year, months = divmod(periods.end_of(sources.accounts) if emerged is None else sources.today, 12)
    if not months:
        return None
    place = year - years[0]
    this_year = {name: amounts[place] for name, amounts in figures.items()}
    budget = {name: amounts.copy() for name, amounts in this_year.items()}
    if emerged is None:
        budget["expenses"] += sources.strain * budget["new_premium"]
        for amounts in this_year.values():
            amounts[:months] = 0.0
        _spread(own[~own["planned"] & (own["year"] == year)], seasons, figures, years)
    else:
        this_year["claims"][:months] *= emerged
        this_year["ceded_claims"][:months] *= emerged

    against = AgainstBudget.of("accounts" if emerged is None else "triangle", this_year, budget, months)
    for name, factor in against.factors(sources.weight).items():
        this_year[name][months:] *= factor
    if year > sources.years_given[-1]:  # without a plan, the later years repeat this one
        for name, amounts in figures.items():
            if not budget["premium"].any():
                amounts[place, months:] = amounts[place, months - 1]
            amounts[place + 1 :] = this_year[name]
    return against


def _source(sources: _Sources, months: NDArray[np.int64]) -> Array:
    is_in_accounts = np.isin(months // 12, sources.accounts["year"]) & (months < periods.end_of(sources.accounts))
    return np.select([is_in_accounts, np.isin(months // 12, sources.plan["year"])], ["accounts", "plan"], "other")


def _listed(years: list[int]) -> Aside:
    if len(years) > 2 and years[-1] - years[0] == len(years) - 1:
        return Aside("{first} to {last}", first=years[0], last=years[-1])
    return Aside("{years:and}", years=years)
