"""Find the bases whose events stop before the valuation date."""

from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.core.formats import count, counted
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
                ctx.note(
                    "warning",
                    f"The {name} base may be out of date: its last {GRACE_DAYS + lag:.0f} days hold "
                    f"{counted(thin[0], 'event')}, where its own pace gives about {count(thin[1])}. {_REMEDY}",
                )
            continue
        # A list of medical policies may hold only those in force, so it stops no run.
        allowed = base == "medical_policies" or allow is True or base in (allow or ())
        rows.append({"input": base, **vars(gap), "allowed": allowed})
        if allowed:
            ctx.note("warning", f"{_stale(name, gap, lag)} The figures take it that nothing has happened since.")
        else:
            refusals.append(_stale(name, gap, lag))
    ctx.write("stale_bases", pd.DataFrame(rows))
    if refusals:
        ctx.refuse(
            f"{' '.join(refusals)} {_REMEDY} If events reach the file that late, state "
            "experience.reporting_lag_months. To value it as it is, set quality.allow_stale: true."
        )


def _stale(name: str, gap: Silence, lag: float) -> str:
    beyond = f", beyond a reporting lag of {lag:.0f} days," if lag else ""
    return (
        f"The {name} base is stale: its latest event is on {gap.latest_event}, {count(gap.days)} days before the "
        f"valuation date, and its own pace would{beyond} have given about {count(gap.expected)} more."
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
