"""The laws of the insurer's risks, from the tables upstream, and the futures that are drawn from them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import ceil

import numpy as np

from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.messages import Note
from orsaflow.engine.context import Context
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.futures.generator import CHUNK, Generator, Risk, Walk, correlations
from orsaflow.subjects.futures.markets import Shock, market_shocks
from orsaflow.subjects.futures.paths import Driver, Paths
from orsaflow.subjects.futures.queries.stored import write_paths
from orsaflow.subjects.futures.queries.supplied import read_supplied
from orsaflow.subjects.futures.settings import Futures
from orsaflow.subjects.futures.underwriting import MedicalIndex, PmiResults, Predictive
from orsaflow.subjects.medical.business import MEDICAL
from orsaflow.subjects.medical.indices import IndexationClause, IndexModel
from orsaflow.subjects.medical.standard_formula import Book
from orsaflow.subjects.nslt import NsltLine
from orsaflow.subjects.outlook.queries.planning import TESTER_SETTINGS, read_tester
from orsaflow.subjects.outlook.queries.revaluations import VALUER_SETTINGS, read_valuer
from orsaflow.subjects.outlook.revaluation import borne
from orsaflow.subjects.pmi.products import PMI
from orsaflow.subjects.pmi.queries import capital
from orsaflow.subjects.shocks.own import coming_year
from orsaflow.subjects.shocks.queries import experiences
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.queries.insurer import read_funded_insurer, write_rows

DRAWING_SETTINGS = (
    *VALUER_SETTINGS,
    *TESTER_SETTINGS,
    *(f"futures.{key}" for key in ("paths", "shocks", "persistence", "correlation")),
    *(f"pmi.{key}" for key in capital.SETTINGS),
    *("seed", "shocks.claim_years", "shocks.min_years"),
)
FORMULA = "The standard formula's shock"
STUDY = "The study's shock"
_TRIED = 0.25  # of a shock: enough to show which way it acts
_TRANSITIONS = {"active_disabled": "incidence", "disabled_active": "recovery", "active_dead": "mortality"}


def write_futures(ctx: Context) -> None:
    """Take the insurer's own futures. Without any, draw them, and say how each risk was drawn."""
    if ctx.has("futures"):
        write_paths(ctx, read_supplied(ctx))
        return
    settings = ctx.study.futures
    insurer = read_funded_insurer(ctx)
    risks = _risks(ctx, insurer)
    if not risks:
        raise NotEnoughDataError("the insurer bears no risk that the futures can move")
    matrix = correlations(risks, insurer.rules(0).correlations, settings.correlation, _measured_correlations(ctx))
    generator = Generator(risks, matrix, ctx.study.plan.years, ctx.study.seed)
    chunks = ctx.map(generator.chunk, range(ceil(settings.paths / CHUNK)))
    write_paths(ctx, Paths.joined(chunks).between(0, settings.paths))
    write_rows(ctx, "future_laws", ((*risk.driver, risk.source) for risk in risks))
    rows = (
        (*one.driver, *other.driver, matrix[row, column] * one.adverse * other.adverse)
        for row, one in enumerate(risks)
        for column, other in enumerate(risks[:row])
    )
    write_rows(ctx, "future_correlations", rows)


def _risks(ctx: Context, insurer: Insurer) -> list[Risk]:
    """Each risk follows the study's shock, or else the insurer's model of it, or else the standard formula's shock."""
    settings: Futures = ctx.study.futures
    stated = {str(risk): size for risk, size in settings.shocks.items()}
    persistence = {str(risk): share for risk, share in settings.persistence.items()}
    standard = _standard_shocks(ctx, insurer)
    models = {risk.driver: risk for risk in _modelled(ctx, insurer, standard)}
    risks = []
    for driver, shock in standard.items():
        adverse = 1 if np.copysign(1, shock.change) > 0 else -1
        if driver in models and driver.risk not in stated:
            risks.append(models[driver])
        elif size := stated.get(driver.risk, abs(shock.change)):
            walk = Walk.passing(driver.risk, adverse * size, persistence.get(driver.risk, 1.0), shock.lowest)
            risks.append(Risk(driver, walk, adverse, STUDY if driver.risk in stated else FORMULA))

    walking = {risk.driver.risk for risk in risks if risk.source in (STUDY, FORMULA)}
    if idle := sorted({*(risk for risk, size in stated.items() if size), *persistence} - walking):
        ctx.note(
            "warning",
            Note(
                "futures.idle_shocks",
                "futures.shocks and futures.persistence change nothing for {risks:and}: the insurer does not bear that "
                "risk, or it follows a model and has no shock.",
                risks=idle,
            ),
        )
    unmodelled = [risk.driver.risk for risk in risks if risk.source == FORMULA and not risk.is_market]
    if unmodelled := [name.replace("_", " ") for name in unmodelled if name != "lapse"]:
        ctx.note(
            "fallback",
            Note(
                "futures.unmodelled",
                "In the simulated futures, no model of the insurer's covers {risks:and}. Each follows the standard "
                "formula's shock, and every change lasts.",
                risks=unmodelled,
            ),
        )
    return risks


def _standard_shocks(ctx: Context, insurer: Insurer) -> dict[Driver, Shock]:
    """The formula's, for the risks that the insurer bears. Rates, mortality and lapses go the way that harms it."""
    today = insurer.today
    law = today.rules.health_slt
    valuer = read_valuer(ctx)
    tester = read_tester(ctx)
    risks = borne(valuer.models)

    def the_worse_way(risk: str, rise: float, fall: float) -> Shock:
        """A rise harms the insurer if it lowers own funds by more than it lowers the SCR."""
        risen = Scenario.of(**{risk: rise * _TRIED})
        after = tester.course(risen, valuer.today(risen)).opening()
        return Shock(risk, rise if after.own_funds - after.scr <= today.own_funds - today.scr else -fall)

    shocks = {Driver(shock.risk): shock for shock in market_shocks(insurer)}
    if of_rates := shocks.get(Driver("rates")):
        shocks[Driver("rates")] = the_worse_way("rates", of_rates.change, of_rates.change)
    if "incidence" in risks:
        shocks[Driver("incidence")] = Shock("incidence", law.incidence_later)
    if "recovery" in risks:
        shocks[Driver("recovery")] = Shock("recovery", -law.recovery)
    if "mortality" in risks:
        shocks[Driver("mortality")] = the_worse_way("mortality", law.mortality, law.longevity)
    if "lapse" in risks:
        shocks[Driver("lapse")] = the_worse_way("lapse", law.lapse_up, law.lapse_down)
    if ctx.has("medical_book"):
        shocks[Driver("medical_claims", MEDICAL)] = Shock("medical_claims", law.medical)
    if _has_yearly_medical_cover(ctx):
        nslt = today.rules.health_nslt
        size = nslt.multiple * nslt.segments[NsltLine.MEDICAL].premium
        shocks[Driver("medical_claims", PMI)] = Shock("medical_claims", size)
    return shocks


def _has_yearly_medical_cover(ctx: Context) -> bool:
    query = "SELECT bool_or(nslt_line = ?) FROM pmi_provisions"
    return ctx.has("pmi_provisions") and bool(ctx.value(query, [NsltLine.MEDICAL.value]))


def _modelled(ctx: Context, insurer: Insurer, standard: Mapping[Driver, Shock]) -> Iterator[Risk]:
    yield from _predictive(ctx)
    if shock := standard.get(Driver("mortality")):
        yield from _mortality_trend(ctx, shock)
    if ctx.has("medical_book") and ctx.has("medical_index_model"):
        law = MedicalIndex(_index_model(ctx), Book.stored(ctx.frame), insurer.curve)
        yield Risk(Driver("medical_claims", MEDICAL), law, 1, "The medical index model")
    if _has_yearly_medical_cover(ctx) and ctx.has("pmi_volatility"):
        results = PmiResults(capital.study_model(ctx))
        yield Risk(Driver("medical_claims", PMI), results, 1, "The PMI model")


def _index_model(ctx: Context) -> IndexModel:
    stored = ctx.frame("medical_index_model").iloc[0]
    clause = IndexationClause(stored["factor"], stored["margin"], stored["may_fall"])
    return IndexModel(**stored[["delta_c", "sigma_c", "delta_m", "sigma_m", "rho", "form", "floor"]], clause=clause)


def _predictive(ctx: Context) -> Iterator[Risk]:
    """Recovery in every year of claim follows that of the first, which has most of the events."""
    years = ctx.study.plan.years + 1
    rises = ctx.query("FROM incidence_trend ORDER BY year")["rise"].to_numpy() if ctx.has("incidence_trend") else [0.0]
    growth = 1 + np.take(rises, np.arange(years), mode="clip")
    in_mid_year = growth.cumprod() / growth**0.5
    incidence, recovery, *_ = experiences(ctx)
    for experience, planned, adverse in ((incidence, in_mid_year, 1), (recovery, np.ones(years), -1)):
        if not experience.lacks(ctx.study.shocks.min_years):
            law = Predictive(experience.history, coming_year(ctx.study.valuation_date), planned, adverse > 0)
            yield Risk(Driver(experience.risk), law, adverse, "The predictive model")


def _mortality_trend(ctx: Context, shock: Shock) -> Iterator[Risk]:
    """The walk of the active lives' deaths. Its drift counts only if it harms the insurer."""
    if not ctx.has("trend_state_space"):
        return
    adverse = 1 if shock.change > 0 else -1
    walks = ctx.query(
        """SELECT rate_drift, CASE WHEN adopted THEN own.rate_volatility ELSE paper_rate_volatility END AS volatility
        FROM trend_state_space AS own JOIN trend_walk USING (transition) WHERE transition = 'active_dead'"""
    )
    for drift, volatility in walks.to_numpy():
        walk = Walk(abs(volatility), is_relative=True, drift=adverse * max(adverse * drift, 0.0), in_the_year=True)
        yield Risk(Driver("mortality"), walk, adverse, "The trend model")


def _measured_correlations(ctx: Context) -> dict[frozenset[str], float]:
    """The trend model's, between the transitions that have enough events to show one."""
    if not ctx.has("trend_state_space_covariance"):
        return {}
    shown = "(SELECT transition FROM trend_state_space WHERE NOT thin)"
    rows = ctx.db.execute(
        f"""SELECT transition, other, correlation FROM trend_state_space_covariance
        WHERE transition IN {shown} AND other IN {shown} AND transition < other AND correlation IS NOT NULL"""
    ).fetchall()
    return {
        frozenset({_TRANSITIONS[one], _TRANSITIONS[other]}): correlation
        for one, other, correlation in rows
        if one in _TRANSITIONS and other in _TRANSITIONS
    }
