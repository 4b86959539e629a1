"""Find the bases whose events stop before the valuation date."""

from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.core.messages import Aside, Note
from orsaflow.engine.context import Context
from orsaflow.subjects.quality.staleness import GRACE_DAYS, YEAR, Events, Silence, silence, thinning

# The dates are those of the file: validation closes what has outlived its cover, and those ends are not news.
_EVENTS = {
    "claims": ("start_date", "report_date", "end_date"),
    "individuals": ("start_date", "exit_date"),
    "medical_policies": ("start_date", "exit_date"),
}
_REMEDY = "Check that this quarter's extract is in place."


def check_freshness(ctx: Context) -> None:
    """Write `stale_bases`, and refuse those that the study does not allow."""
    import pandas as pd

    allow, rows, refusals = ctx.study.quality.allow_stale, [], []
    for base in (name for name in _EVENTS if ctx.has(f"{name}_read")):
        events, lag, name = _events(ctx, base), _lag(ctx, base), base.replace("_", " ")
        if (gap := silence(events, ctx.study.valuation_date, lag)) is None:
            if thin := thinning(events, lag):
                ctx.note("warning", _thinning_out(name, *thin, lag))
            continue
        # A list of medical policies may hold only those in force, so it stops no run.
        allowed = base == "medical_policies" or allow is True or base in (allow or ())
        rows.append({"input": base, **vars(gap), "allowed": allowed})
        if allowed:
            ctx.note(
                "warning",
                Note(
                    "quality.stale_base",
                    "{stale} The figures take it that nothing has happened since.",
                    stale=_stale(name, gap, lag),
                ),
            )
        else:
            refusals.append(_stale(name, gap, lag))
    ctx.write("stale_bases", pd.DataFrame(rows))
    if refusals:
        ctx.refuse(
            f"{' '.join(refusals)} {_REMEDY} If events reach the file that late, state "
            "experience.reporting_lag_months. To value it as it is, set quality.allow_stale: true."
        )


def _thinning_out(name: str, events: int, expected: float, lag: float) -> Note:
    return Note(
        "quality.base_thins_out",
        "The {base} base may be out of date: its last {days:count} days hold {events:# event|# events}, where its own "
        "pace gives about {expected:count}. {remedy}",
        base=name,
        days=GRACE_DAYS + lag,
        events=events,
        expected=expected,
        remedy=_REMEDY,
    )


def _stale(name: str, gap: Silence, lag: float) -> Aside:
    return Aside(
        "The {base} base is stale: its latest event is on {latest:iso}, {days:count} days before the valuation date, "
        "and its own pace would{beyond} have given about {expected:count} more.",
        base=name,
        latest=gap.latest_event,
        days=gap.days,
        beyond=Aside(", beyond a reporting lag of {lag:count} days,", lag=lag) if lag else "",
        expected=gap.expected,
    )


def _events(ctx: Context, base: str) -> Events:
    days = " UNION ALL ".join(
        f"SELECT {name} AS day, count(*) AS n FROM {base}_read GROUP BY 1" for name in _EVENTS[base]
    )
    query = f"SELECT $1 - day, sum(n) FROM ({days}) WHERE day <= $1 GROUP BY 1"
    return dict(ctx.db.execute(query, [ctx.study.valuation_date]).fetchall())


def _lag(ctx: Context, base: str) -> float:
    """Days that an event takes to reach the file. A report is an event itself, so `report_date` needs no allowance."""
    experience = ctx.study.experience
    stated = experience.reporting_lag_months * DAYS_IN_YEAR / 12
    if base != "claims":
        return stated
    # A list that records only onsets shows each one once its deferred period is over.
    deferred = ctx.value(
        f"""SELECT if(bool_or(least(end_date, report_date) <= $1), 0, min(entry_date - start_date)) FROM claims_read
        WHERE start_date > (SELECT max(start_date) - {YEAR} FROM claims_read WHERE start_date <= $1)""",
        [ctx.study.valuation_date],
    )
    delays = [experience.reporting_days, *(terms.reporting_days for terms in ctx.study.products.values())]
    return max(stated, *(days or 0 for days in delays)) + max(deferred or 0, 0)
