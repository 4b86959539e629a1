"""How long claims lasted: those open when the basis was fitted, and the cohorts that are over a year old."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR, age_last_birthday, sql_date
from orsaflow.engine.context import Context
from orsaflow.subjects.back_test.durations import PERIODS, Continuance, variance_from_fit
from orsaflow.subjects.back_test.entries import entry_depends_on_exit
from orsaflow.subjects.back_test.forecast import Forecast, Quantity, level_variance
from orsaflow.subjects.back_test.queries.history import History
from orsaflow.subjects.back_test.queries.rewind import ON_FILE_FROM
from orsaflow.subjects.experience.bases import GROUP, Bases, Floats
from orsaflow.subjects.experience.kaplan_meier import CAUSES, CENSORED
from orsaflow.subjects.experience.queries import spells

_FEWEST_CLAIMS = 20
_LONG = 365


def claim_forecasts(ctx: Context, history: History) -> Iterator[Forecast]:
    """The three tests, where there are claims enough. The last writes `claim_cohorts`."""
    if "claims" not in history.complete or not history.todays.rows["continuance"]:
        return iter(())
    _view_spells(ctx)
    long_claims = _long_claims(ctx, history)
    distrusted = bool(long_claims and long_claims.entry_depends_on_exit)
    transfers = None if distrusted else _transfers(ctx, history)  # its days at risk are counted from the entry
    return filter(None, [_claim_days(ctx, history, distrusted), transfers, long_claims])


def _view_spells(ctx: Context) -> None:
    """The view `followed`: each spell's days of claim before its `entry`, to its `last` seen, and to its `limit`.

    The limit is the end of its cover or of its benefit. `period` is the deferred period: that stated, or else the
    longest up to its entry that the basis of its segment knows.
    """
    study, today = ctx.study, sql_date(ctx.study.valuation_date)
    stated = spells.stated(study, "deferred_days", study.experience.deferred_days)
    paid = spells.stated(study, "benefit_months", study.valuation.benefit_months)
    incapacity = spells.stated(study, "incapacity_months", study.valuation.incapacity_months)
    causes = " ".join(f"WHEN '{cause}' THEN {number}" for number, cause in enumerate(CAUSES))
    ctx.db.execute(
        f"""CREATE TEMP VIEW followed AS
        WITH lags AS (
            SELECT label, lag, coalesce(max(period_days) FILTER (period_days <= lag), 0) AS usual
            FROM (SELECT DISTINCT segment AS label, entry_date - start_date AS lag FROM claims)
            LEFT JOIN (SELECT DISTINCT segment, period_days FROM deferred_bases)
                ON coalesce(segment = label, segment IS NULL)
            GROUP BY ALL
        )
        SELECT {spells.LABELS}, {age_last_birthday("birth_date", "start_date")} AS age, start_date, annual_benefit,
            {ON_FILE_FROM} AS on_file_from, coalesce({stated}, usual) AS period, greatest(lag, period) AS entry,
            least(coalesce(end_date, cover_end_date), {today}) - start_date + 1 AS last,
            CASE if(end_date <= {today}, outcome, NULL) {causes} ELSE {CENSORED} END AS cause,
            least(
                cover_end_date - start_date + 1,
                period + floor({paid} * {DAYS_IN_MONTH}) - 2,
                floor({incapacity} * {DAYS_IN_MONTH}) - 2
            )::INTEGER AS "limit"
        FROM claims JOIN lags ON segment IS NOT DISTINCT FROM label AND entry_date - start_date = lag
        WHERE cover = 'disability'
            AND NOT list_contains({list(study.experience.exclude_years)}::INTEGER[], year(start_date))"""
    )


def _claim_days(ctx: Context, history: History, distrusted: bool) -> Forecast | None:
    """The days, within the window, of the claims that were open and on file on its eve.

    Where the entry is `distrusted` it cannot tell what was on file, so every claim past its deferred period counts.
    """
    window, then = history.window, sql_date(history.window.fitted_at)
    known = "period <= since" if distrusted else f"entry <= since AND on_file_from <= {then}"
    claims = ctx.query(
        f"""SELECT segment, sex, age, since, until, least(last, until) AS last,
            cause = {CENSORED} AND last < until AS censored, count(*)::DOUBLE AS claims,
            count(annual_benefit) AS with_benefit, coalesce(fsum(annual_benefit), 0) AS benefits
        FROM (
            SELECT *, {then} - start_date + 1 AS since, least(since + {window.days}, "limit") AS until
            FROM followed WHERE start_date <= {then}
        ) WHERE since < least(last, until) AND {known} GROUP BY ALL ORDER BY ALL"""
    )
    if claims.claims.sum() < _FEWEST_CLAIMS or not history.earlier.rows["continuance"]:
        return None
    variance, days_lost = 0.0, np.zeros(len(PERIODS))
    for curve, rows in _curves(history.earlier, claims):
        since, until = rows.since.to_numpy(), rows.until.to_numpy()
        variance += rows.claims @ curve.variance_of_days(since, until)
        days_lost += curve.days_lost(since, until, rows.claims.to_numpy())
    stated = ctx.study.experience.continuance == "table"
    return Forecast(
        Quantity.CLAIM_DAYS,
        window.first_day,
        window.last_day,
        forecast=_days_seen(history.earlier, claims),
        actual=claims.claims @ (claims["last"] - claims.since),
        todays_forecast=_days_seen(history.todays, claims),
        outcome_variance=variance,
        fit_variance=0 if stated else variance_from_fit(days_lost, _exits_fitted(ctx, history)),
        most=claims.claims @ (claims.until - claims.since),
        step=np.average(claims.until - claims.since, weights=claims.claims),
        unit_cost=claims.benefits.sum() / max(claims.with_benefit.sum(), 1) / DAYS_IN_YEAR or None,
        entry_depends_on_exit=distrusted,
    )


def _transfers(ctx: Context, history: History) -> Forecast | None:
    """The transfers to permanent disability, on the window's days in claim that are no later than the fit had seen."""
    window, then = history.window, sql_date(history.window.fitted_at)
    transfer, fitted_years = CAUSES.index("transferred"), history.fitted_years(ctx, history.complete["claims"])
    ((fitted, longest),) = ctx.db.execute(
        f"""SELECT count(*), max(last) FROM followed
        WHERE cause = {transfer} AND list_contains(?, year(start_date + (last - 1)::INTEGER))""",
        [fitted_years],
    ).fetchall()
    if not fitted or not history.earlier.rows["continuance"]:
        return None
    claims = ctx.query(
        f"""SELECT segment, sex, age, since, until, count(*)::DOUBLE AS claims,
            count(*) FILTER (cause = {transfer} AND last = until) AS transfers,
            count(annual_benefit) AS with_benefit, coalesce(fsum(annual_benefit), 0) AS benefits
        FROM (
            SELECT *, greatest(entry, {then} - start_date + 1) AS since,
                least(last, {sql_date(window.last_day)} - start_date + 1, {longest}) AS until
            FROM followed
        ) WHERE since < until GROUP BY ALL ORDER BY ALL"""
    )

    def expected(bases: Bases) -> float:
        parts = _curves(bases, claims, ["transferred"])
        return sum(rows.claims @ curve.exits(rows.since.to_numpy(), rows.until.to_numpy()) for curve, rows in parts)

    forecast, stated = expected(history.earlier), ctx.study.experience.continuance == "table"
    if not forecast:  # a table without transfers counts them among its other exits
        return None
    return Forecast(
        Quantity.TRANSFERS,
        window.first_day,
        window.last_day,
        forecast,
        actual=claims.transfers.sum(),
        todays_forecast=expected(history.todays),
        outcome_variance=forecast,
        fit_variance=0 if stated else forecast**2 * level_variance(fitted),
        unit_cost=claims.benefits.sum() / max(claims.with_benefit.sum(), 1) or None,
    )


def _curves(
    bases: Bases, claims: pd.DataFrame, causes: Sequence[str] = CAUSES
) -> Iterator[tuple[Continuance, pd.DataFrame]]:
    """The claims that share a curve, with it."""
    sharing: dict[int, tuple[pd.DataFrame, list[pd.DataFrame]]] = {}
    for (segment, sex), rows in claims.groupby(GROUP):
        table = bases.of(str(segment), str(sex)).continuance
        assert table is not None
        sharing.setdefault(id(table), (table, []))[1].append(rows)
    for table, parts in sharing.values():
        rows = pd.concat(parts)
        for (first_age, last_age), band in table.groupby(["first_age", "last_age"]):
            if len(own := rows[rows.age.between(first_age, last_age)]):
                yield Continuance.of_band(band, own.until.max(), causes), own


def _days_seen(bases: Bases, claims: pd.DataFrame) -> float:
    """The days expected, less those expected after a claim was lost from sight."""
    total = 0.0
    for curve, rows in _curves(bases, claims):
        since, last, until = (rows[key].to_numpy() for key in ("since", "last", "until"))
        total += rows.claims @ (curve.days(since, until) - rows.censored * curve.days(last, until))
    return max(total, 0)


def _exits_fitted(ctx: Context, history: History) -> Floats:
    """The exits that set the earlier basis's level, in each of the PERIODS."""
    exits = ctx.query(
        f"""SELECT last, count(*) AS exits FROM followed
        WHERE cause <> {CENSORED} AND list_contains(?, year(start_date + (last - 1)::INTEGER)) GROUP BY ALL""",
        [history.fitted_years(ctx, history.complete["claims"])],
    )
    return np.bincount(np.searchsorted(PERIODS, exits["last"]) - 1, exits.exits, len(PERIODS)).astype(float)


def _long_claims(ctx: Context, history: History) -> Forecast | None:
    """The claims that lasted over a year, against the Kaplan-Meier curve from each one's entry.

    If the entry depends on the exit, the curve is followed from the end of each claim's deferred period instead.
    """
    first_year = max(history.complete["claims"].start, ctx.study.experience.continuance_from or 0)
    first_day, last_day = date(first_year, 1, 1), history.window.last_day - timedelta(_LONG)
    every = ctx.query(
        f"""SELECT year(start_date) AS year, period, least(entry, {_LONG}) AS entry, least(last, {_LONG + 1}) AS last,
            if(last > {_LONG}, {CENSORED}, cause) AS cause, count(*)::DOUBLE AS claims,
            start_date <= ? AND period < {_LONG} AND coalesce("limit" > {_LONG}, true) AS in_cohort
        FROM followed WHERE start_date >= ? AND entry < last GROUP BY ALL ORDER BY ALL""",
        [last_day, first_day],
    )
    claims = every[every.in_cohort].copy()
    if claims.claims.sum() < _FEWEST_CLAIMS:
        return None
    curve = Continuance.by_kaplan_meier(every, _LONG)
    lost = (claims.cause == CENSORED) & (claims["last"] <= _LONG)
    unseen = lost * curve.lasting(claims["last"].clip(upper=_LONG).to_numpy(), _LONG)
    claims["counted"] = claims.claims * (claims["last"] > _LONG)

    def followed_from(days: pd.Series) -> tuple[pd.Series, Forecast]:
        chance = curve.lasting(days.to_numpy(), _LONG)
        by_curve = claims.claims * (chance - unseen)
        expected, variance = max(by_curve.sum(), 0), claims.claims @ (chance * (1 - chance))
        counted, most = claims.counted.sum(), claims.claims.sum()
        # The curve rests on these claims and on later ones, so its error is about that of the count.
        found = Forecast(Quantity.LONG_CLAIMS, first_day, last_day, expected, counted, None, variance, variance, most)
        return by_curve, found

    by_curve, forecast = followed_from(claims.period)
    if entry_depends_on_exit(claims, forecast):
        forecast = replace(forecast, entry_depends_on_exit=True)
    else:
        by_curve, forecast = followed_from(claims.entry)
    cohorts = claims.assign(by_curve=by_curve).groupby("year", as_index=False)[["claims", "counted", "by_curve"]].sum()
    ctx.write("claim_cohorts", cohorts.assign(by_curve=cohorts.by_curve.clip(lower=0)))
    return forecast
