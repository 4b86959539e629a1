"""The continuance on which each segment and sex is valued."""

from dataclasses import replace

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR
from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.messages import Aside, BoardNote, Note
from orsaflow.core.remarks import span
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.bases import ANY, BOOK, Floats, nearest, stacked
from orsaflow.subjects.experience.calendar_trend import CalendarTrend
from orsaflow.subjects.experience.claim_errors import continuance_errors
from orsaflow.subjects.experience.ends_by_rule import Rules
from orsaflow.subjects.experience.exits import (
    LONGEST,
    RATES,
    RECOVERED,
    TRANSFERRED,
    Exits,
    piece_of,
    still_open,
)
from orsaflow.subjects.experience.kaplan_meier import CAUSES, CENSORED, RiskSets
from orsaflow.subjects.experience.mortality import makeham
from orsaflow.subjects.experience.queries.bases import read_groups
from orsaflow.subjects.experience.queries.comparison import benefits_in_payment
from orsaflow.subjects.experience.queries.exit_comparison import compare_exits
from orsaflow.subjects.experience.queries.invalidity import with_transfer_table
from orsaflow.subjects.experience.queries.recovery_trend import at_valuation_date
from orsaflow.subjects.experience.queries.shifts import Shifts
from orsaflow.subjects.experience.queries.tables import note_missing_segments, source_of, table_rows
from orsaflow.subjects.experience.queries.years import (
    extract_of_open_claims,
    recent_years,
    time_today,
)
from orsaflow.subjects.experience.tables import continuance_rates
from orsaflow.subjects.experience.termination import (
    age_bands,
    blended_exits,
    graduated_exits,
    with_least_deaths,
    with_transfers,
)
from orsaflow.subjects.experience.uncertainty import Shift


def adopt_continuance(ctx: Context, rows: pd.DataFrame | None) -> None:
    """Write the adopted chances of exit, and compare them with the claims, whose `rows` termination.py describes."""
    source = source_of(ctx, "continuance")
    table = with_transfer_table(ctx, _table(ctx))
    has_table = table is not None and source != "experience"
    no_history = rows is not None and extract_of_open_claims(ctx)
    if rows is not None and not (no_history or (rows.cause != CENSORED).any()):
        no_history = Aside("No claim of the base has ended")
    if has_table and (rows is None or no_history):
        if no_history:
            ctx.note("info", _no_history_note(no_history))
        source, history = "table", None
    else:
        history = rows if rows is not None and len(rows) else None
    rules, pooled, multiple = Rules({ANY: {}}), None, ctx.study.experience.continuance_multiplier
    trend = CalendarTrend(time_today(ctx))
    counted = None
    if history is not None and source != "table":
        history = _without_caps(ctx, history)
        rules = Rules.found_in(history)
        history = rules.censor(history)
        counted = history[~history.excluded] if history.excluded.any() else history
        if counted.empty:
            raise NotEnoughDataError("Every day in claim is in a year of experience.exclude_years, or began in one.")
        blended = rules.laid_over(table, 0) if table and source == "blend" else None
        smooth, pooled = _estimated(ctx, counted, blended)
        shifts = Shifts("recovery", _errors(ctx, counted, rules.laid_over(smooth), source))
        if ctx.study.experience.continuance_level == "recent":
            pooled = pooled or smooth
            smooth, trend = at_valuation_date(ctx, counted, smooth, shifts)
        shifts.write(ctx)
    else:
        smooth = table or Exits(age_bands(ctx.study.claim_ages), np.zeros(1, int), {})
        smooth = smooth if table else replace(smooth, chances={BOOK: np.zeros((len(smooth.bands), 1, len(CAUSES)))})
    if counted is not None and pooled and pooled is not smooth and _level_differs(ctx, counted, smooth, pooled):
        ctx.write("all_years_continuance", _stored(rules.laid_over(pooled.times(multiple))))
    if multiple != 1:
        smooth = smooth.times(multiple)
        ctx.note("info", _multiplier_note(multiple))
    adopted = rules.laid_over(smooth)
    ctx.write("continuance_basis", replace(adopted, chances={BOOK: adopted.chances[BOOK]}).rows()[BOOK])
    ctx.write("continuance_bases", _stored(adopted))
    if history is not None:
        compare_exits(
            ctx, history, {"basis": smooth} | ({"table": table} if table and source != "table" else {}), trend
        )
    if table and source != "experience":
        _note_table(ctx, adopted, rows, source)
    else:
        _note_experience(ctx, adopted, rows)
    if rules.days:
        ctx.note("info", _rules_note(rules))


def _no_history_note(why: Aside) -> Note:
    return Note(
        "experience.continuance_without_history",
        "{why}, so it is no history: continuance is the table's alone.",
        why=why,
    )


def _multiplier_note(multiple: float) -> Note:
    return Note(
        "experience.continuance_multiplied",
        "Every force of exit from claim is multiplied by {multiple:significant}, as the study asks.",
        multiple=multiple,
    )


def _rules_note(rules: Rules) -> Note:
    return Note(
        "experience.ends_by_rule",
        "Claims end together by rule, which the basis keeps, on these days of claim: {days:and}.",
        days=[
            Aside("{day:count} ({share:percent.0})", day=day, share=rules.chances[ANY][day].sum())
            for day in rules.days[:8]
        ],
    )


def _mortality(ctx: Context, lives: str) -> Floats:
    groups = read_groups(ctx, "mortality")
    return groups[BOOK][lives].to_numpy() if groups else makeham()


def _table(ctx: Context) -> Exits | None:
    if not ctx.has("continuance_table"):
        return None
    return continuance_rates(table_rows(ctx, "continuance"), _mortality(ctx, "disabled"))


def _cap(ctx: Context, segment: str) -> int | None:
    """The most days paid on a claim."""
    product = ctx.study.products.get(segment)
    months = (product and product.benefit_months) or ctx.study.valuation.benefit_months
    return round(months * DAYS_IN_MONTH) if months else None


def _without_caps(ctx: Context, rows: pd.DataFrame) -> pd.DataFrame:
    """A claim that recovers within two days of its stated limit has expired. The valuation applies the limit."""
    deferred, cause = read_groups(ctx, "deferred"), rows.cause.to_numpy(copy=True)
    for segment, where in rows.groupby("segment", observed=True).indices.items():
        if cap := _cap(ctx, str(segment)):
            days = np.add.outer(
                deferred[nearest(deferred, str(segment), ANY)].period_days.unique(), cap + np.arange(-2, 3)
            )
            cause[where[np.isin(rows["last"].to_numpy()[where], days) & (cause[where] == RECOVERED)]] = CENSORED
    return rows.assign(cause=cause)


def _tail(ctx: Context, rows: pd.DataFrame) -> int:
    """The last day of claim with enough claims at risk, or in a small base with half as many as it ever has."""
    (at_risk,) = RiskSets.count(np.zeros(len(rows)), rows.entry, rows["last"], rows.cause, 1, rows.claims).at_risk
    return int(np.flatnonzero(at_risk >= min(ctx.study.experience.min_at_risk, at_risk.max() / 2))[-1]) + 1


def _estimated(ctx: Context, rows: pd.DataFrame, table: Exits | None) -> tuple[Exits, Exits | None]:
    """The chances but for ends by rule, and those of all years together if they are another choice."""
    settings = ctx.study.experience
    since = recent_years(ctx).start if settings.continuance_level == "recent" else 0
    since = since if rows.year.min() < since <= rows.year.max() else 0
    if table is None:
        tail = _tail(ctx, rows)
        both = graduated_exits(rows, age_bands(ctx.study.claim_ages), since, tail)
        recent, pooled = (with_least_deaths(exits, _mortality(ctx, "active"), tail) for exits in both)
        return recent, pooled if since else None
    given = (
        ctx.query(f"SELECT {', '.join(f'count({rate})' for rate in RATES)} FROM continuance_table").iloc[0].to_numpy()
    )
    if not (given[TRANSFERRED] or ctx.has("transfer_table")) and (rows.cause == TRANSFERRED).any():
        table = with_transfers(table, rows, among_exits=not given[RECOVERED])
    together = [[cause] for cause in range(len(CAUSES))] if given[RECOVERED] else [list(range(len(CAUSES)))]
    together = [causes for causes in together if rows.cause.isin(causes).any()]
    recent, pooled = blended_exits(table, rows, together, since, settings.table_weight)
    return recent, pooled if since else None


def _usual_wait(ctx: Context) -> int:
    """The days from onset to benefit that most claims have."""
    waits = read_groups(ctx, "deferred")[BOOK]
    return int(waits.days[waits.share.idxmax()])


def _longest_cap(ctx: Context) -> int:
    """The most days paid on a claim of any product."""
    return max(_cap(ctx, name) or LONGEST for name in ctx.study.products or [ANY])


def _errors(ctx: Context, rows: pd.DataFrame, exits: Exits, source: str) -> list[Shift]:
    weight = ctx.study.experience.table_weight if source == "blend" else 0.0
    return continuance_errors(rows, exits, _usual_wait(ctx), _longest_cap(ctx), weight)


def _stored(exits: Exits) -> pd.DataFrame:
    names = {"band": "age"} | dict(zip(CAUSES, RATES, strict=True))
    return stacked(exits.rows()).drop(columns=["first_age", "last_age"]).rename(columns=names)


def _level_differs(ctx: Context, rows: pd.DataFrame, recent: Exits, pooled: Exits) -> bool:
    """Write how far the recent years' level is from that of all, and say whether it differs."""
    years = recent_years(ctx)
    rows = rows[rows.year >= years.start]
    level = pd.DataFrame({"cause": CAUSES, "first_year": years.start, "last_year": years.stop - 1})
    level["actual"] = np.bincount(rows.cause, rows.claims, CENSORED + 1)[:CENSORED]
    level["expected"] = pooled.expected(rows).sum(axis=0)
    level = level.assign(factor=recent.expected(rows).sum(axis=0) / level.expected)[level.expected > 0]
    ctx.write("continuance_level", level)
    moved = [
        Aside("{change:+percent.0} {cause}", change=row.factor - 1, cause=row.cause)
        for row in level.itertuples()
        if abs(row.factor - 1) >= 0.005
    ]
    if moved:
        note = Note(
            "experience.continuance_level",
            "Continuance is brought to the level of {years}, or of the valuation date where recoveries show a trend. "
            "Against all years together, the rates of exit are {changes:and}. To value on all years, set "
            "experience.continuance_level: all_years.",
            years=span(years),
            changes=moved,
        )
        ctx.note("info", note)
    return bool(moved)


def _share_after(ctx: Context, adopted: Exits, day: int) -> float:
    """The share of the days paid on a new claim at 45, covered to 65, that come after this day of claim."""
    since = _usual_wait(ctx)
    until = since + min(_longest_cap(ctx), round(20 * DAYS_IN_YEAR))
    paid = still_open(adopted.chances[BOOK][adopted.bands.index(45)], adopted.edges, since, until)
    return float(paid[max(day - since, 0) :].sum() / paid.sum())


def _monthly(adopted: Exits, day: int) -> float:
    daily = adopted.chances[BOOK][adopted.bands.index(45), piece_of(adopted.edges, day)]
    return float(1 - (1 - daily.sum()) ** DAYS_IN_MONTH)


def _note_experience(ctx: Context, adopted: Exits, rows: pd.DataFrame | None) -> None:
    if rows is None or not (exits := rows.claims[rows.cause != CENSORED].sum()):
        note = Note(
            "experience.no_claim_has_ended",
            "No claim has been seen to recover, die or be transferred, so the valuation pays any claim until its "
            "cover ends. Give the claims that have ended, or inputs.continuance_table.",
        )
        ctx.note("warning", note)
        return
    tail = _tail(ctx, rows)
    share = _share_after(ctx, adopted, tail)
    note = Note(
        "experience.continuance_tail",
        "Few claims are observed after day {day:count} of claim, where {share:percent.0} of the benefit of a new "
        "claim at 45 falls. There the rate of exit follows the graduation's trend, from {monthly:percent} a month to "
        "{later:percent} ten years later.",
        day=tail,
        share=share,
        monthly=_monthly(adopted, tail + 1),
        later=_monthly(adopted, tail + 3652),
    )
    ctx.note("fallback" if share >= 0.05 else "info", note)
    if exits < 100:
        ctx.note("warning", _few_ended_note(exits), cost=benefits_in_payment(ctx) * exits**-0.5 or None)


def _few_ended_note(exits: int) -> BoardNote:
    return BoardNote(
        "experience.few_ended_claims",
        "The length of claims rests on only {ended:# claim that has|# claims that have} ended, so their cost is "
        "unsure by at least {error:percent.0}.",
        "The length of claims rests on few that have ended ({ended:count}), so their cost has a standard error of at "
        "least {error:percent.0}. A market table in inputs.continuance_table would steady it.",
        ended=exits,
        error=exits**-0.5,
    )


def _note_table(ctx: Context, adopted: Exits, rows: pd.DataFrame | None, source: str) -> None:
    how = Aside("times actual over expected, weighted by credibility") if source == "blend" else Aside("as it is")
    note = Note("experience.continuance_from_table", "Continuance is that of the study's table, {how}.", how=how)
    ctx.note("info", note)
    last, transfers = ctx.db.execute(
        f"SELECT max(coalesce(day, month * {DAYS_IN_MONTH})), count(transfer_rate) FROM continuance_table"
    ).fetchall()[0]
    limits = [product.incapacity_months for product in ctx.study.products.values()] or [None]
    limits = [months or ctx.study.valuation.incapacity_months for months in limits]
    stops_with_table = all(months and months * DAYS_IN_MONTH <= last + 1 for months in limits)
    if not stops_with_table and (share := _share_after(ctx, adopted, round(last))) >= 0.01:
        ctx.note("warning", _short_table_note(adopted, last, share))
    if rows is None:
        return
    note_missing_segments(ctx, "continuance", rows.groupby("segment", observed=True).claims.sum(), "claims")
    ended = np.bincount(rows.cause, rows.claims, CENSORED + 1)[:CENSORED]
    if source == "table" and not (transfers or ctx.has("transfer_table")) and ended[TRANSFERRED]:
        ctx.note("warning", _no_transfers_note(ended))


def _short_table_note(adopted: Exits, last: float, share: float) -> Note:
    return Note(
        "experience.continuance_table_stops",
        "The continuance table stops after {months:count} months, and {share:percent.0} of the benefit of a new claim "
        "at 45 falls later, where exits are held at {monthly:percent} a month. If incapacity stops with the table, "
        "state incapacity_months; if all benefit does, benefit_months.",
        months=last / DAYS_IN_MONTH,
        share=share,
        monthly=_monthly(adopted, round(last) + 1),
    )


def _no_transfers_note(ended: np.ndarray) -> Note:
    return Note(
        "experience.table_without_transfers",
        "{share:percent.0} of the claims' exits are transfers to permanent disability, but the table has none, so no "
        "benefit is valued after a future transfer. Add transfer_rate to the table, or inputs.transfer_table, or set "
        "experience.continuance: blend.",
        share=ended[TRANSFERRED] / ended.sum(),
    )
