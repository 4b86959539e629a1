"""From the tables of experience to the shocks, and what the reader should know of them."""

import pandas as pd

from orsaflow.core.day_count import OLDEST_AGE
from orsaflow.core.errors import NotEnoughDataError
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
            ctx.note(
                "fallback",
                f"Bühlmann-Straub needs two bands and two years. For {_subject(risk, claim_year)}, credibility is the "
                "lower of limited fluctuation and the history table.",
            )
    return pd.concat(parts) if parts else pd.DataFrame()


def _subject(risk: str, claim_year: float) -> str:
    return f"recovery in year {claim_year:.0f} of claim" if risk == "recovery" else "incidence"


def _where(rows: pd.DataFrame) -> str:
    """The series of some rows, in words."""
    return "; ".join(
        f"{subject} at " + ("all ages" if part.band.nunique() == part.bands.iloc[0] else f"ages {listed(part.band)}")
        for subject, part in rows.groupby("subject")
    )


def note_shocks(ctx: Context, shocks: pd.DataFrame) -> None:
    """Tell where a model could not be fitted, or should not be trusted."""
    shocks = shocks.assign(subject=list(map(_subject, shocks.risk, shocks.claim_year)))
    shocks["bands"] = shocks.groupby("subject").band.transform("nunique")
    for (model, failure, source), rows in shocks.groupby(["model", "failure", "source"]):
        instead = "The standard shock" if source == "standard" else f"The {MODEL_NAMES[source]} model"
        ctx.note(
            "fallback" if rows.adopted.any() or source == "standard" else "info",
            f"The {MODEL_NAMES[model]} model cannot be fitted, as {failure}: {_where(rows)}. {instead} stands in.",
        )
    for risk in ("incidence", "recovery"):
        if not shocks.risk.str.startswith(risk).any():
            ctx.note("fallback", f"The bases give no {risk} rate to calibrate on, so its shock is the standard one.")

    used = shocks[(shocks.model == shocks.source) & (shocks.credibility > 0)]
    used = used.sort_values("adopted", ascending=False, kind="stable").drop_duplicates(SERIES).sort_index()
    remedy = " Consider shocks.quantile: student." if ctx.study.shocks.quantile == "normal" else ""
    possible = shocked_probability(used).between(0, 1)
    warnings = {
        f"Under {SHORT_HISTORY} years of history lie behind the shocks for {{}}. On so few, the normal quantile is "
        f"passed more often than it should be.{remedy}": used.years < SHORT_HISTORY,
        f"Adding the last year moved the specific shock by over {100 * STABLE_WITHIN:.0f} points for {{}}.": (
            used.stable.eq(False).fillna(False)
        ),
        "The AR(1) slope is 1 or more in size, so the fitted series does not settle, for {}.": used.slope.abs() >= 1,
        "The shocked probability falls outside 0 to 1, and is clipped, for {}.": ~possible,
    }
    for message, marked in warnings.items():
        if marked.any():
            ctx.note("warning", message.format(_where(used[marked])))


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
        subjects = listed(map(_subject, rows.risk, rows.claim_year))
        ctx.note("fallback", f"The own view keeps the standard shock for {subjects}: {reason}.")
    odd = ctx.query("FROM output.predictive_history WHERE unforeseen")
    if len(odd):
        years = listed(f"{_subject(row.risk, row.claim_year)} in {row.year}" for row in odd.itertuples())
        ctx.note(
            "warning",
            f"The years before could not have foreseen {years}. The predictive shock assumes no such leaps. If the "
            "cause is late reporting or a change in the base, set experience.reporting_lag_months or first_year.",
        )
        doubt = f"which could not have foreseen {years}"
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
