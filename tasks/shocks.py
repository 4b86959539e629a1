"""Process error, credibility and the insurer's own disability shocks."""

import pandas as pd

from orsaflow.actuarial.experience.bands import ALL
from orsaflow.actuarial.experience.remarks import listed
from orsaflow.actuarial.shocks.blending import adopted_shocks, blended_shocks, shocked_probability
from orsaflow.actuarial.shocks.calibration import SERIES, STABLE_WITHIN, calibrate, shocked_series
from orsaflow.actuarial.shocks.credibility import chosen_factor, credibility_factors, full_credibility
from orsaflow.actuarial.shocks.process_error import MODEL_NAMES, MODELS
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.resources import documents
from orsaflow.rules import rule_set
from orsaflow.store.dictionary import tables

SHORT_HISTORY = 10


@stage("valuation_date", "rules.set", "shocks.confidence", imports=["statsmodels.stats.diagnostic"])
def process_error(ctx: Context) -> None:
    """Fit the AR(1) and log-normal models to each band's history, and back-test them."""
    threshold = rule_set(ctx.study.valuation_date, ctx.study.rules).health_slt.recovery_threshold
    series = shocked_series(ctx.frame("band_rates"), ctx.frame("rate_history"), threshold)
    results = [calibrate(one, model, ctx.study.shocks.confidence) for one in series for model in MODELS]
    ctx.write("process_error", pd.DataFrame([fit for fit, _ in results]))
    ctx.write("backtest", pd.DataFrame([row for _, rows in results for row in rows]))


@stage("shocks.credibility", "shocks.full_credibility_probability", "shocks.full_credibility_margin")
def credibility(ctx: Context) -> None:
    """Weigh each band's experience by its claims and its years of history."""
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
    ctx.write("credibility", pd.concat(parts) if parts else pd.DataFrame())


@stage("valuation_date", "rules.set", "shocks.step", "shocks.model", "shocks.quantile")
def usp(ctx: Context) -> None:
    """Blend the specific shocks with the standard ones."""
    settings, law = ctx.study.shocks, rule_set(ctx.study.valuation_date, ctx.study.rules).health_slt
    standard = {
        "incidence_first_year": law.incidence_first_year,
        "incidence_later": law.incidence_later,
        "recovery": law.recovery,
        "non_recovery": law.persistency,
    }
    fits = ctx.frame("process_error")
    fits = fits.merge(ctx.frame("credibility")[[*SERIES, "credibility"]], on=SERIES, validate="many_to_one")
    fits = fits.merge(ctx.frame("band_rates")[[*SERIES, "first_age", "last_age"]], on=SERIES, validate="many_to_one")
    both_steps = blended_shocks(fits, standard, settings.quantile == "student")
    incidence, on_step = both_steps.risk != "recovery", both_steps.step == settings.step
    shocks = both_steps[incidence | on_step].assign(quantile=settings.quantile)
    shocks["adopted"] = shocks.model == settings.model
    ctx.write("usp", shocks[list(tables()["usp"].columns)])
    ctx.write("adopted_shocks", adopted_shocks(shocks, settings.model))
    ctx.write("other_step_shocks", adopted_shocks(both_steps[incidence | ~on_step], settings.model))
    _note_shocks(ctx, shocks[shocks.band != ALL])


def _subject(risk: str, claim_year: float) -> str:
    return f"recovery in year {claim_year:.0f} of claim" if risk == "recovery" else "incidence"


def _where(rows: pd.DataFrame) -> str:
    """The series of some rows, in words."""
    return "; ".join(
        f"{subject} at " + ("all ages" if part.band.nunique() == part.bands.iloc[0] else f"ages {listed(part.band)}")
        for subject, part in rows.groupby("subject")
    )


def _note_shocks(ctx: Context, shocks: pd.DataFrame) -> None:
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
    warnings = {
        f"Under {SHORT_HISTORY} years of history lie behind the shocks for {{}}. On so few, the normal quantile is "
        f"passed more often than it should be.{remedy}": used.years < SHORT_HISTORY,
        f"Adding the last year moved the specific shock by over {100 * STABLE_WITHIN:.0f} points for {{}}.": (
            used.stable.eq(False).fillna(False)
        ),
        "The AR(1) slope is 1 or more in size, so the fitted series does not settle, for {}.": used.slope.abs() >= 1,
        "The shocked probability falls outside 0 to 1, and is clipped, for {}.": ~shocked_probability(used).between(
            0, 1
        ),
    }
    for message, marked in warnings.items():
        if marked.any():
            ctx.note("warning", message.format(_where(used[marked])))
