"""From the tables of experience to the shocks, and what the reader should know of them."""

import pandas as pd

from orsaflow.core.day_count import OLDEST_AGE
from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.messages import Aside, Note
from orsaflow.core.remarks import listed
from orsaflow.core.resources import documents
from orsaflow.core.rules import HealthSltShocks
from orsaflow.engine.context import Context
from orsaflow.subjects.shocks.calibration import SERIES, STABLE_WITHIN
from orsaflow.subjects.shocks.coverage import TRUTHS, Slides, coverage
from orsaflow.subjects.shocks.credibility import (
    chosen_factor,
    credibility_factors,
    full_credibility,
    shocked_probability,
)
from orsaflow.subjects.shocks.own import Experience
from orsaflow.subjects.shocks.process_error import MODEL_NAMES

SHORT_HISTORY = 10
HISTORIES = 1_000


def require_observed_rates(ctx: Context) -> None:
    """Skip a stage that calibrates on the insurer's own rates, where the basis comes from tables alone."""
    if not ctx.has("band_rates"):
        raise NotEnoughDataError(
            "No rate of incidence or recovery was observed, and the study's tables have no history to calibrate on."
        )


def credibility_table(ctx: Context) -> pd.DataFrame:
    """The rows of `credibility`."""
    settings = ctx.study.shocks
    full = full_credibility(settings.full_credibility_probability, settings.full_credibility_margin)
    history_tables = documents("data", "credibility")["history"]
    history, parts = ctx.frame("rate_history").fillna({"claim_year": 0}), []
    for (risk, step, claim_year), levels in ctx.frame("band_rates").fillna({"claim_year": 0}).groupby(SERIES[:-1]):
        past = history[history.risk == risk]
        own = past[(past.step == step) & (past.claim_year == claim_year)]
        lost, years = max(claim_year - 1, 0), past.year.nunique()
        factors = credibility_factors(list(levels.band), own, full, history_tables[risk], lost, years)
        factors["credibility"] = chosen_factor(factors, settings.credibility)
        parts.append(factors.assign(risk=risk, step=step, claim_year=claim_year or None))
        if settings.credibility == "buhlmann_straub" and factors.buhlmann_straub.isna().any():
            ctx.note("fallback", _too_few_note(risk, claim_year))
    return pd.concat(parts) if parts else pd.DataFrame()


def _too_few_note(risk: str, claim_year: float) -> Note:
    return Note(
        "shocks.too_few_for_buhlmann_straub",
        "Bühlmann-Straub needs two bands and two years. For {rate}, credibility is the lower of limited fluctuation "
        "and the history table.",
        rate=_subject(risk, claim_year),
    )


def _subject(risk: str, claim_year: float) -> str:
    return f"recovery in year {claim_year:.0f} of claim" if risk == "recovery" else "incidence"


def _where(rows: pd.DataFrame) -> list[Aside]:
    """The series of some rows, in words."""
    return [
        Aside("{rate} at all ages", rate=subject)
        if part.band.nunique() == part.bands.iloc[0]
        else Aside("{rate} at ages {bands:and}", rate=subject, bands=part.band.unique())
        for subject, part in rows.groupby("subject")
    ]


def note_shocks(ctx: Context, shocks: pd.DataFrame) -> None:
    """Tell where a model could not be fitted, or should not be trusted."""
    shocks = shocks.assign(subject=list(map(_subject, shocks.risk, shocks.claim_year)))
    shocks["bands"] = shocks.groupby("subject").band.transform("nunique")
    for (model, failure, source), rows in shocks.groupby(["model", "failure", "source"]):
        instead = Aside("The standard shock")
        if source != "standard":
            instead = Aside("The {model} model", model=MODEL_NAMES[source])
        note = Note(
            "shocks.model_not_fitted",
            "The {model} model cannot be fitted, as {why}: {series:semicolons}. {instead} stands in.",
            model=MODEL_NAMES[model],
            why=failure,
            series=_where(rows),
            instead=instead,
        )
        ctx.note("fallback" if rows.adopted.any() or source == "standard" else "info", note)
    for risk in ("incidence", "recovery"):
        if not shocks.risk.str.startswith(risk).any():
            note = Note(
                "shocks.no_rate",
                "The bases give no {risk} rate to calibrate on, so its shock is the standard one.",
                risk=risk,
            )
            ctx.note("fallback", note)

    used = shocks[(shocks.model == shocks.source) & (shocks.credibility > 0)]
    used = used.sort_values("adopted", ascending=False, kind="stable").drop_duplicates(SERIES).sort_index()
    _note_doubts(ctx, used)


def _note_doubts(ctx: Context, used: pd.DataFrame) -> None:
    """Warn of the fits in use that should not be trusted."""
    if len(short := used[used.years < SHORT_HISTORY]):
        note = Note(
            "shocks.short_history",
            "Under {years} years of history lie behind the shocks for {series:semicolons}. On so few, the normal "
            "quantile is passed more often than it should be.{remedy}",
            years=SHORT_HISTORY,
            series=_where(short),
            remedy=Aside(" Consider shocks.quantile: student.") if ctx.study.shocks.quantile == "normal" else "",
        )
        ctx.note("warning", note)
    if len(unstable := used[used.stable.eq(False).fillna(False)]):
        note = Note(
            "shocks.unstable",
            "Adding the last year moved the specific shock by over {points:count} points for {series:semicolons}.",
            points=100 * STABLE_WITHIN,
            series=_where(unstable),
        )
        ctx.note("warning", note)
    if len(unsettled := used[(used.slope.abs() >= 1).fillna(False)]):
        note = Note(
            "shocks.series_does_not_settle",
            "The AR(1) slope is 1 or more in size, so the fitted series does not settle, for {series:semicolons}.",
            series=_where(unsettled),
        )
        ctx.note("warning", note)
    if len(clipped := used[~shocked_probability(used).between(0, 1)]):
        note = Note(
            "shocks.probability_clipped",
            "The shocked probability falls outside 0 to 1, and is clipped, for {series:semicolons}.",
            series=_where(clipped),
        )
        ctx.note("warning", note)


def experiences(ctx: Context) -> list[Experience]:
    """Incidence, then recovery in each year of claim. One that the bases do not give has no rows."""
    rows = pd.DataFrame(columns=["risk", "claim_year", "year", "actual", "expected", "exposure"])
    if ctx.has("yearly_experience"):
        rows = ctx.query("FROM yearly_experience WHERE expected > 0 ORDER BY year")
    recovery = rows[rows.risk == "recovery"]
    years = range(1, ctx.study.shocks.claim_years + 1)
    later = [Experience("recovery", year, recovery[recovery.claim_year == year]) for year in years]
    return [Experience("incidence", None, rows[rows.risk == "incidence"]), *later]


def write_predictive(ctx: Context, shocks: pd.DataFrame, past: list[pd.DataFrame]) -> None:
    """Write the predictive shocks and their histories, and tell where they do not apply or may mislead."""
    ctx.write("predictive_shocks", shocks)
    used = shocks[shocks.source != "standard"]
    ctx.write("own_shocks", used[["risk", "claim_year", "shock"]].assign(first_age=0, last_age=OLDEST_AGE))
    ctx.write("predictive_history", pd.concat(past) if past else pd.DataFrame())
    for reason, rows in shocks.groupby("reason"):
        subjects = list(dict.fromkeys(map(_subject, rows.risk, rows.claim_year)))
        note = Note(
            "shocks.standard_kept",
            "The own view keeps the standard shock for {rates:and}: {why}.",
            rates=subjects,
            why=reason,
        )
        ctx.note("fallback", note)
    odd = ctx.query("FROM output.predictive_history WHERE unforeseen")
    if len(odd):
        years = [
            Aside("{rate} in {year}", rate=_subject(row.risk, row.claim_year), year=row.year)
            for row in odd.itertuples()
        ]
        note = Note(
            "shocks.unforeseen_years",
            "The years before could not have foreseen {years:and}. The predictive shock assumes no such leaps. If the "
            "cause is late reporting or a change in the base, set experience.reporting_lag_months or first_year.",
            years=years,
        )
        ctx.note("warning", note)
        doubt = f"which could not have foreseen {listed(years)}"
        ctx.write("model_doubts", pd.DataFrame([{"model": "predictive_shocks", "doubt": doubt}]))


def coverage_table(ctx: Context, law: HealthSltShocks) -> pd.DataFrame:
    """The rows of `shock_coverage`: both methods on simulated insurers with this one's years and events."""
    settings, tables, rows = ctx.study.shocks, documents("data", "credibility")["history"], []
    full = full_credibility(settings.full_credibility_probability, settings.full_credibility_margin)
    first = "risk = 'incidence_first_year' OR claim_year = 1"
    for size in ctx.query(f"FROM predictive_shocks WHERE source <> 'standard' AND ({first})").itertuples():
        rising, yearly = size.risk != "recovery", size.events / size.years
        risk = "incidence" if rising else "recovery"
        slides = Slides(law.incidence_first_year if rising else law.recovery, tables[risk], full)
        cell = {"risk": risk, "years": size.years, "yearly_events": yearly, "histories": HISTORIES}
        for truth in TRUTHS:
            found = coverage(truth, size.years, yearly, rising, slides, HISTORIES, ctx.study.seed)
            rows += [cell | row for row in found]
    return pd.DataFrame(rows)
