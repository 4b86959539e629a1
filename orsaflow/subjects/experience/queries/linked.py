"""The claims beside their contracts: their policy years, their degree of benefit, and the contracts that have gone."""

from datetime import date, timedelta

import pandas as pd

from orsaflow.core.day_count import DAYS_IN_YEAR, age_last_birthday, sql_date
from orsaflow.core.messages import Note
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.kaplan_meier import CAUSES
from orsaflow.subjects.experience.queries import spells

_GROUP = "segment, sex, disability, death"
RELAPSE_DAYS = 183
_TELLING_RELAPSES = 0.05  # of the claims
_LONGEST_HIDDEN = 1096  # days


def link_claims(ctx: Context) -> None:
    """Count what the claims show once each is joined to the contract that it names."""
    study = ctx.study
    deferred = spells.stated(study, "deferred_days", study.experience.deferred_days)
    ctx.db.execute(
        f"""CREATE TEMP TABLE linked AS
        SELECT *, issued IS NOT NULL AS in_base, coalesce(issued <= start_date, false) AS found FROM (
            SELECT * EXCLUDE (segment, sex, birth_date),
                greatest(entry_date - start_date, {deferred}) AS deferred,
                start_date + deferred::INTEGER <= last_date AS counted
            FROM {spells.disability_spells(study.valuation_date)}
        ) LEFT JOIN (
            SELECT contract_id, {_GROUP}, birth_date, start_date AS issued, exit_date, disability_benefit
            FROM {spells.CONTRACTS}
        ) USING (contract_id)"""
    )
    ctx.write(
        "claims_linked",
        f"""SELECT year(start_date) AS year, count(*) AS claims, count(*) FILTER (found) AS linked,
            count(*) FILTER (found AND days_well BETWEEN 1 AND {RELAPSE_DAYS}) AS soon_after
        FROM (SELECT *, start_date - lag(last_date) OVER (PARTITION BY contract_id ORDER BY start_date, last_date)
            AS days_well FROM linked)
        WHERE counted GROUP BY ALL ORDER BY ALL""",
    )
    _write_policy_years(ctx)
    _write_degrees(ctx)
    _write_former_claimants(ctx)


def _write_policy_years(ctx: Context) -> None:
    def events(kind: str, day: str, where: str) -> str:
        return f"""SELECT '{kind}' AS kind, {_GROUP}, year({day}) - year(birth_date) AS age_in_year,
            {age_last_birthday("issued", day)} + 1 AS policy_year, year({day}) AS year, count(*) AS amount
            FROM linked WHERE found AND {where} GROUP BY ALL"""

    today = ctx.study.valuation_date
    last_onset = _last_onset_on_file(ctx)
    in_claim = f"""SELECT {_GROUP}, birth_date, issued, start_date AS first_day,
        least(last_date, exit_date) AS last_day, 1 AS weight FROM linked WHERE found"""
    active = f"""SELECT {_GROUP}, birth_date, issued, first_day, last_day, weight FROM {spells.COVER}
        UNION ALL SELECT * REPLACE (-1 AS weight) FROM ({in_claim})"""

    def days(kind: str, rows: str, since: date | None) -> str:
        by_policy_year = spells.days_by_policy_year(f"({rows})", since, today)
        return f"SELECT '{kind}' AS kind, * EXCLUDE (days), days AS amount FROM ({by_policy_year})"

    parts = [
        events("onsets", "start_date", f"counted AND start_date <= {sql_date(last_onset)}"),
        events("deaths", "last_date", f"cause = {CAUSES.index('died')}"),
        days("days", in_claim, None),
        days("recent", active, last_onset + timedelta(1)),
    ]
    ctx.write("claims_by_policy_year", f"{' UNION ALL BY NAME '.join(parts)} ORDER BY ALL")


def _last_onset_on_file(ctx: Context) -> date:
    """The last day of which nearly all the onsets are on file.

    The later ones are hidden, and they are not spread evenly: the oldest policy year of a book has only just begun.
    """
    seen = ctx.value(
        f"""SELECT quantile_disc(greatest(entry_date, report_date, start_date + deferred::INTEGER) - start_date, 0.97)
        FROM linked WHERE counted AND start_date > {sql_date(ctx.study.valuation_date)} - INTERVAL 10 YEAR"""
    )
    stated = [ctx.study.experience.reporting_days, *(each.reporting_days for each in ctx.study.products.values())]
    days = (seen or 0) + 3 * max(days or 0 for days in stated)
    return ctx.study.valuation_date - timedelta(min(round(days), _LONGEST_HIDDEN))


def _write_degrees(ctx: Context) -> None:
    """A transferred claim shows its annuity, which may be another share of the benefit, and is left out."""
    today = sql_date(ctx.study.valuation_date)
    ctx.write(
        "claim_degrees",
        f"""SELECT segment, year, round(years_ago * 4) / 4 AS years_ago, round(degree, 2) AS degree, count(*) AS claims,
            fsum(weight) AS weight, fsum(weight * weight) AS squares
        FROM (
            SELECT segment, year(start_date) AS year, {spells.first_benefit(ctx.study)} / disability_benefit AS degree,
                (least(exit_date, {today}) - start_date) / {DAYS_IN_YEAR} AS years_ago,
                disability_benefit * (last_date - paid_from + 1) AS weight
            FROM linked WHERE found AND counted AND disability_benefit > 0 AND cause <> {CAUSES.index("transferred")}
        ) WHERE degree >= 0.005 AND weight > 0 GROUP BY ALL ORDER BY ALL""",
    )


def _write_former_claimants(ctx: Context) -> None:
    today = sql_date(ctx.study.valuation_date)
    ctx.write(
        "former_claimants",
        f"""SELECT ({today} - last_date) // 30 * 30 + 15 AS days_since,
            age + year({today}) - year(start_date) AS age, count(*) AS claims, count(*) FILTER (in_base) AS in_base
        FROM linked WHERE contract_id IS NOT NULL AND cause = {CAUSES.index("recovered")}
            AND coalesce(cover_end_date > {today}, age + year({today}) - year(start_date) < 55)
        GROUP BY 1, 2 ORDER BY ALL""",
    )


def note_relapses(ctx: Context, level: pd.DataFrame) -> None:
    """Warn if claims follow each other on a contract more often than the incidence of the `level`'s cells explains.

    If a share r of claims bring another, each first claim makes 1 / (1 - r) in all. A shock f to every onset makes that
    f / (1 - f r), where the valuation has f / (1 - r).
    """
    if not ctx.has("claims_linked") or not level.exposure.sum():
        return
    counts = ctx.frame("claims_linked")
    counts = counts[counts.year.isin(level.year.unique())].sum()
    by_chance = counts.linked * level.events.sum() / level.exposure.sum() * RELAPSE_DAYS / DAYS_IN_YEAR
    share = (counts.soon_after - by_chance) / max(counts.linked, 1)
    if share > _TELLING_RELAPSES and counts.soon_after > 2 * by_chance + 10:
        more = (1 - min(share, 0.6)) / (1 - 1.25 * min(share, 0.6)) - 1
        note = Note(
            "experience.relapses",
            "{share:percent.0} of claims are relapses, within six months of the last one's end. They are valued as "
            "new claims of any life. That keeps the best estimate, but a shock to incidence does not compound through "
            "them. If it did, 25% more onsets would cost up to {more:percent.0} more than the shocked value of new "
            "claims.",
            share=share,
            more=more,
        )
        ctx.note("warning", note)
