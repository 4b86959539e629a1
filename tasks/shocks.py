"""Process error, credibility and the insurer's own disability shocks."""

import pandas as pd

from orsaflow.core.bands import ALL
from orsaflow.core.rules import rule_set
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.store.dictionary import tables
from orsaflow.subjects.shocks import queries
from orsaflow.subjects.shocks.calibration import SERIES, calibrate, shocked_series
from orsaflow.subjects.shocks.credibility import adopted_shocks, blended_shocks
from orsaflow.subjects.shocks.own import coming_year
from orsaflow.subjects.shocks.process_error import MODELS


@stage("valuation_date", "rules.set", "shocks.confidence")
def process_error(ctx: Context) -> None:
    """Fit the AR(1) and log-normal models to each band's history, and back-test them."""
    queries.require_observed_rates(ctx)
    threshold = rule_set(ctx.study.valuation_date, ctx.study.rules).health_slt.recovery_threshold
    series = shocked_series(ctx.frame("band_rates"), ctx.frame("rate_history"), threshold)
    results = [calibrate(one, model, ctx.study.shocks.confidence) for one in series for model in MODELS]
    ctx.write("process_error", pd.DataFrame([fit for fit, _ in results]))
    ctx.write("backtest", pd.DataFrame([row for _, rows in results for row in rows]))


@stage("shocks.credibility", "shocks.full_credibility_probability", "shocks.full_credibility_margin")
def credibility(ctx: Context) -> None:
    """Weigh each band's experience by its claims and its years of history."""
    queries.require_observed_rates(ctx)
    ctx.write("credibility", queries.credibility_table(ctx))


@stage("valuation_date", "rules.set", "shocks.step", "shocks.model", "shocks.quantile")
def usp(ctx: Context) -> None:
    """Blend the specific shocks with the standard ones."""
    settings, law = ctx.study.shocks, rule_set(ctx.study.valuation_date, ctx.study.rules).health_slt
    standard = {risk: getattr(law, risk) for risk in ("incidence_first_year", "incidence_later", "recovery")}
    fits = ctx.frame("process_error")
    fits = fits.merge(ctx.frame("credibility")[[*SERIES, "credibility"]], on=SERIES, validate="many_to_one")
    fits = fits.merge(ctx.frame("band_rates")[[*SERIES, "first_age", "last_age"]], on=SERIES, validate="many_to_one")
    both_steps = blended_shocks(fits, standard | {"non_recovery": law.persistency}, settings.quantile == "student")
    incidence, on_step = both_steps.risk != "recovery", both_steps.step == settings.step
    shocks = both_steps[incidence | on_step].assign(quantile=settings.quantile)
    shocks["adopted"] = shocks.model == settings.model
    ctx.write("usp", shocks[list(tables()["usp"].columns)])
    ctx.write("adopted_shocks", adopted_shocks(shocks, settings.model))
    ctx.write("other_step_shocks", adopted_shocks(both_steps[incidence | ~on_step], settings.model))
    queries.note_shocks(ctx, shocks[shocks.band != ALL])


@stage("valuation_date", "rules.set", "shocks.step", "shocks.claim_years", "shocks.floor", "shocks.min_years")
def predictive_shocks(ctx: Context) -> None:
    """Find the 99.5% point of next year's incidence and recovery, from the whole book's actual over expected."""
    settings, law = ctx.study.shocks, rule_set(ctx.study.valuation_date, ctx.study.rules).health_slt
    risks, year = queries.experiences(ctx), coming_year(ctx.study.valuation_date)
    fitted = [risk for risk in risks if not risk.lacks(settings.min_years)]
    shocks = pd.DataFrame([row for risk in risks for row in risk.shocks(year, law, settings)])
    queries.write_predictive(ctx, shocks, [risk.past() for risk in fitted])
    ctx.write("predictive_fan", pd.concat(risk.fan(year) for risk in fitted) if fitted else pd.DataFrame())


@stage("valuation_date", "rules.set", "seed", "shocks.full_credibility_probability", "shocks.full_credibility_margin")
def shock_coverage(ctx: Context) -> None:
    """Simulate how often each method's shock is passed, at this insurer's size."""
    law = rule_set(ctx.study.valuation_date, ctx.study.rules).health_slt
    ctx.write("shock_coverage", queries.coverage_table(ctx, law))
