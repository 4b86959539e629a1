"""The deferred period and the delay in reporting, for each segment."""

import numpy as np
import pandas as pd

from orsaflow.core.day_count import sql_date
from orsaflow.core.messages import Note
from orsaflow.core.remarks import span
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.bases import ANY, BOOK, GROUP, Floats, Group, crossed, days_to_file, nearest, stacked
from orsaflow.subjects.experience.deferred import distributions, share_seen, stated_delay, true_periods
from orsaflow.subjects.experience.queries import spells
from orsaflow.subjects.experience.queries.bases import read_groups
from orsaflow.subjects.experience.queries.years import complete_claims, level_years

_LONG_DEFERRAL = 366
_NO_CLAIM = pd.DataFrame({"segment": [], "sex": []}, dtype="str").assign(
    deferred=0, delay=0, elapsed=0, entered_late=False, claims=0
)


def estimate_delays(ctx: Context) -> None:
    """Find how long claims wait for benefit, and then to be reported."""
    claims, years = _recent_claims(ctx) if ctx.has("claims") else (_NO_CLAIM, range(0))
    paying = claims[claims.deferred <= claims.elapsed]
    deferred, delay = _deferred(ctx, paying, years), _delay(ctx, claims)
    ctx.write("deferred_bases", stacked(deferred))
    ctx.write("deferred_basis", deferred[BOOK][["days", "share"]])
    ctx.write("reporting_delay", stacked({group: _rows(shares) for group, shares in delay.items()}))


def _recent_claims(ctx: Context) -> tuple[pd.DataFrame, range]:
    """The claims of the level's years that have outlasted their deferred period, or are still open inside it."""
    today, (complete, _) = sql_date(ctx.study.valuation_date), complete_claims(ctx)
    years = level_years(ctx, complete, "claims") or complete
    stated = spells.stated(ctx.study, "deferred_days", ctx.study.experience.deferred_days)
    claims = ctx.query(
        f"""SELECT segment, sex, coalesce({stated}, entry_date - start_date) AS deferred,
            if(entry_date - start_date > deferred, greatest(entry_date, report_date), coalesce(report_date, entry_date))
                - start_date - deferred AS delay,
            {today} - start_date AS elapsed, entry_date - start_date > deferred AS entered_late, count(*) AS claims
        FROM {spells.disability_spells(ctx.study.valuation_date)}
        WHERE year(start_date) BETWEEN {years.start} AND {years.stop - 1}
            AND (greatest(entry_date, start_date + deferred::INTEGER) <= last_date OR last_date = {today})
        GROUP BY ALL ORDER BY ALL"""
    )
    return claims, years


def _rows(shares: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"days": shares.index, "share": shares.to_numpy()})


def _deferred(ctx: Context, claims: pd.DataFrame, years: range) -> dict[Group, pd.DataFrame]:
    default = ctx.study.experience.deferred_days
    stated = {name: p.deferred_days for name, p in ctx.study.products.items() if p.deferred_days is not None}
    observed, found = distributions(claims), {}
    members = {ANY: claims} | {str(name): part for name, part in claims.groupby("segment")}
    for segment, sex in sorted({*observed, *crossed([key for key in observed if key[0] == ANY], stated)}):
        shares = observed[nearest(observed, segment, sex)]
        if (days := stated.get(segment, default)) is not None and (segment != ANY or len(shares) == 1):
            found[segment, ANY] = pd.DataFrame({"days": [days], "share": 1.0, "period_days": days})
            continue
        periods = true_periods(shares, members.get(segment, claims))
        found[segment, sex] = _rows(shares).assign(period_days=shares.index if default is not None else periods)
    if default is not None:
        found[BOOK] = pd.DataFrame({"days": [default], "share": 1.0, "period_days": default})
    _note_deferred(ctx, claims[~claims.segment.isin(stated) & (default is None)], found, years)
    late = claims[claims.segment.isin(stated) | (default is not None)]
    if (share := late.claims[late.entered_late].sum() / max(late.claims.sum(), 1)) > 0.05:
        ctx.note("warning", _late_entry_note(share))
    if not ctx.has("claims") and default is None and not stated:
        ctx.note("fallback", _no_deferred_period_note())
    return found


def _late_entry_note(share: float) -> Note:
    return Note(
        "experience.entry_after_deferred_period",
        "{share:percent.0} of claims enter the base after their stated deferred period. Claims that ended in between "
        "are unseen, so the cost of new claims may be understated. Check deferred_days.",
        share=share,
    )


def _no_deferred_period_note() -> Note:
    return Note(
        "experience.no_deferred_period",
        "The study has no claims and states no deferred period, so benefit is paid from the first day of a claim. If "
        "it starts later, set deferred_days under experience or products.",
    )


def _note_deferred(ctx: Context, claims: pd.DataFrame, found: dict[Group, pd.DataFrame], years: range) -> None:
    if claims.empty:
        return
    note = Note(
        "experience.deferred_period_observed",
        "Where the study states no deferred period, it is taken from the claims that began in {years}: {days:count} "
        "days on average from onset to entry.",
        years=span(years),
        days=np.average(claims.deferred, weights=claims.claims),
    )
    ctx.note("info", note)
    late = 0
    for segment, part in claims[claims.deferred > _LONG_DEFERRAL].groupby("segment"):
        periods = found[nearest(found, str(segment), ANY)].period_days
        late += part.claims[~part.deferred.isin(periods)].sum()
    if (share := late / claims.claims.sum()) > 0.01:
        note = Note(
            "experience.late_entries",
            "{share:percent.0} of claims enter the base over a year after onset, on days that few others share. They "
            "are taken as late entries, which are paid from then on. If benefit is due from earlier, state "
            "deferred_days.",
            share=share,
        )
        ctx.note("warning", note)


def _delay(ctx: Context, claims: pd.DataFrame) -> dict[Group, pd.Series]:
    """Days from the first of benefit to the report. They are negative only where the base lists waiting claims."""
    waiting, claims = claims[claims.deferred > claims.elapsed], claims[claims.deferred <= claims.elapsed]
    elapsed = claims.elapsed - claims.deferred
    known = claims.assign(deferred=claims.delay.clip(0, elapsed), elapsed=elapsed, sex=ANY)
    found = distributions(known)
    if listed := set(waiting.segment):
        prompt = claims.assign(delay=claims.delay * claims.segment.isin(listed))[claims.delay <= 0]
        later, found = found, {}
        for segment, rows in {ANY: prompt, **{str(name): part for name, part in prompt.groupby("segment")}}.items():
            shares, early = later[nearest(later, segment, ANY)], rows.groupby("delay").claims.sum()
            found[segment, ANY] = pd.concat([early / early.sum() * shares.get(0, 0), shares[shares.index > 0]])
        found = later | {group: shares for group, shares in found.items() if len(shares)}
    stated = {name: product.reporting_days for name, product in ctx.study.products.items()}
    if (default := ctx.study.experience.reporting_days) is not None:
        found = {BOOK: stated_delay(default)}
    elif found[BOOK].index.max() > 0:
        mean = found[BOOK] @ found[BOOK].index.to_numpy().clip(0)
        note = Note(
            "experience.reporting_delay",
            "Claims come on file {days:count} days after their first day of benefit, on average.",
            days=mean,
        )
        ctx.note("info", note)
    return found | {(name, ANY): stated_delay(days) for name, days in stated.items() if days is not None}


def share_counted(ctx: Context, cells: pd.DataFrame) -> Floats:
    """The share of each cell's claims that have outlasted their deferred period and are on file by now.

    Cells have a `year`, and are of the whole book unless they have a `segment` and `sex`.
    """
    deferred, delay, found = read_groups(ctx, "deferred"), read_groups(ctx, "delay"), np.ones(len(cells))
    cells = cells if "segment" in cells else cells.assign(segment=ANY, sex=ANY)
    years, shares = cells.year.to_numpy(), {}
    for group, where in cells.groupby(GROUP).indices.items():
        keys = nearest(deferred, *group), nearest(delay, *group)
        if keys not in shares:
            filed = days_to_file(deferred[keys[0]], delay[keys[1]], least_delay=0)
            shares[keys] = share_seen(filed, range(years.min(), years.max() + 1), ctx.study.valuation_date)
        found[where] = shares[keys][years[where] - years.min()]
    return found
