"""The tables of the odds, of the breaches' traits and of the first year's loss."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.core.formats import within_sentence
from orsaflow.core.messages import BoardNote, Note
from orsaflow.engine.context import Context
from orsaflow.subjects.futures import one_year
from orsaflow.subjects.futures.odds import FAN, Chance, Flags, Trait, breaches, ratio_errors, standing
from orsaflow.subjects.futures.outcomes import Outcomes
from orsaflow.subjects.futures.paths import Driver, Paths
from orsaflow.subjects.futures.queries.stored import Method, read_outcomes, read_paths
from orsaflow.subjects.modules import MODULES, SUB_MODULES, ancestors
from orsaflow.subjects.outlook.queries.planning import Row
from orsaflow.subjects.solvency.position import Solvency
from orsaflow.subjects.solvency.queries.insurer import read_funded_insurer, write_rows

ACCEPTED_ERROR = 0.03
"""Of the proxy's ratio, as a root mean square."""
_MOST_NAMED = 4  # risks in one warning


def write_tolerated(ctx: Context) -> None:
    """Store the appetite's chances, and warn if nothing will test them."""
    odds = ctx.study.appetite.odds
    write_rows(ctx, "tolerated_odds", odds.items())
    if odds and not ctx.study.futures.paths:
        ctx.note(
            "warning",
            Note(
                "futures.appetite_untested",
                "The accepted chances of a breach are not tested. To test them, raise futures.paths above 0.",
            ),
        )


def write_odds(ctx: Context) -> None:
    """Set the futures against the limits."""
    paths = read_paths(ctx)
    today = read_funded_insurer(ctx).today
    unmanaged, managed = (_best_known(ctx, managed) for managed in (False, True))
    appetite = ctx.study.appetite
    before = breaches(unmanaged, appetite.ratio)
    after = breaches(managed, appetite.ratio)
    tolerated = {(paths.years, str(limit)): chance for limit, chance in appetite.odds.items()}
    rows = []
    for year in range(paths.years + 1):
        for limit in before:
            chances = *Chance.of(before[limit][:, year]), *Chance.of(after[limit][:, year])
            rows.append((year, limit, *chances, tolerated.get((year, limit))))
    write_rows(ctx, "solvency_odds", rows)
    write_rows(ctx, "solvency_fan", _fan(unmanaged, managed))
    write_rows(ctx, "breach_traits", _traits(paths, before))
    write_rows(ctx, "future_ranges", _ranges(paths))
    write_rows(ctx, "one_year_losses", _one_year_losses(ctx, paths, unmanaged, today))
    summary = paths.count, not ctx.has("future_laws"), *_errors(ctx), _left_out(ctx, paths, today)
    write_rows(ctx, "futures_summary", [summary])


def _best_known(ctx: Context, managed: bool) -> Outcomes:
    """The full projection's outcomes, and the proxy's for the other futures."""
    in_full = read_outcomes(ctx, Method.IN_FULL, managed)
    assert in_full is not None
    by_proxy = read_outcomes(ctx, Method.PROXY, managed)
    return in_full if by_proxy is None else Outcomes.joined([in_full, by_proxy.between(in_full.futures)])


def _fan(unmanaged: Outcomes, managed: Outcomes) -> Iterator[Row]:
    for year, both in enumerate(zip(unmanaged.ratio.T, managed.ratio.T, strict=True)):
        ratios = [each[~np.isnan(each)] for each in both]
        for probability in FAN if all(map(len, ratios)) else ():
            yield year, probability, *(np.quantile(each, probability) for each in ratios)


def _traits(paths: Paths, by_limit: Mapping[str, Flags]) -> Iterator[Row]:
    for limit, breached in by_limit.items():
        for driver, changes in paths.changes.items() if breached.any() else ():
            yield limit, *driver, *Trait.of(standing(driver, changes), breached)


def _ranges(paths: Paths) -> Iterator[Row]:
    for driver, changes in paths.changes.items():
        for year, levels in enumerate(standing(driver, changes).T):
            yield *driver, year, np.quantile(levels, FAN[0]), levels.mean(), np.quantile(levels, FAN[-1])


def _one_year_losses(ctx: Context, paths: Paths, outcomes: Outcomes, today: Solvency) -> Iterator[Row]:
    if paths.count < one_year.FEWEST_FUTURES:
        ctx.note(
            "info",
            Note(
                "futures.too_few",
                "A loss of one year in 200 cannot be read from {futures:# future|# futures}.",
                futures=paths.count,
            ),
        )
        return
    modules, rules = today.modules, today.rules
    of_these_risks = one_year.basic_scr(one_year.charges_of(one_year.groups_of(paths.changes), modules), rules)
    if alone := one_year.losses_alone(_first_year_gains(ctx)):
        for group, loss in alone.items():
            yield group.item, group.label, *loss, one_year.basic_scr(one_year.charges_of([group], modules), rules)
        by_formula = one_year.aggregated(alone, modules, rules)
        yield "aggregated", "These risks, by the formula's correlations", by_formula, None, None, of_these_risks

    plan = read_outcomes(ctx, Method.PLAN)
    assert plan is not None
    together = one_year.Loss.of(outcomes.funds[:, 1] - plan.funds[0, 1])
    yield "together", "These risks, simulated together", *together, of_these_risks
    relief = (min(today.supplied.tax_share * max(loss, 0.0), today.supplied.tax_limit) for loss in together)
    yield "scr", "After tax, beside the whole SCR", *np.subtract(together, list(relief)), today.scr


def _first_year_gains(ctx: Context) -> dict[Driver, Array]:
    rows = ctx.db.execute("FROM future_first_years").fetchall() if ctx.has("future_first_years") else []
    return {Driver(risk, segment): np.array(gains) for risk, segment, gains in rows}


def _errors(ctx: Context) -> tuple[int, float | None, float | None, float | None]:
    """The futures that were checked, the proxy's two errors and its largest."""
    errors = []
    for managed in (False, True):
        in_full = read_outcomes(ctx, Method.IN_FULL, managed)
        by_proxy = read_outcomes(ctx, Method.PROXY, managed)
        assert in_full is not None
        errors.append(np.zeros(0) if by_proxy is None else ratio_errors(by_proxy, in_full))
    assert in_full is not None
    if not all(map(len, errors)):
        return in_full.futures, None, None, None
    error, managed_error = (float(np.sqrt(np.mean(each**2))) for each in errors)
    if error > ACCEPTED_ERROR:
        ctx.note(
            "warning",
            Note(
                "futures.proxy_error",
                "The odds of a breach rest on a proxy whose ratio is {points:number.1} points from the full "
                "projection's, over {futures:# future|# futures}. Raise futures.checked to project more of them in "
                "full.",
                points=100 * error,
                futures=in_full.futures,
            ),
        )
    return in_full.futures, error, managed_error, float(abs(np.concatenate(errors)).max())


def _left_out(ctx: Context, paths: Paths, today: Solvency) -> float:
    """What the risks that no future moves add to the SCR before tax."""
    modules = today.modules
    moved = one_year.charges_of(one_year.groups_of(paths.changes), modules)
    left_out = max(modules["scr"] - modules["adjustment"] - one_year.basic_scr(moved, today.rules), 0.0)
    covered = {*moved, *(parent for name in moved for parent in ancestors(name)), *one_year.MASS_LAPSE.charges}
    covered |= {name for name in SUB_MODULES if moved.keys() & ancestors(name)}
    still = {MODULES[name].label: modules.get(name, 0.0) for name in SUB_MODULES if name not in covered}
    still[one_year.MASS_LAPSE.label] = sum(modules[name] for name in one_year.MASS_LAPSE.charges if name not in moved)
    if still := {label: charge for label, charge in still.items() if charge > 0}:
        labels = [within_sentence(label) for label in sorted(still, key=lambda label: -still[label])[:_MOST_NAMED]]
        ctx.note(
            "warning",
            BoardNote(
                "futures.risks_left_out",
                "The simulated futures leave out some of the risks in the SCR, so the odds of a breach are too low.",
                "The simulated futures hold no loss from {risks:and} risk, so the odds of a breach are too low. Those "
                "risks add {left_out:amount} to the SCR.",
                risks=[*labels, "other"] if len(still) > _MOST_NAMED else labels,
                left_out=left_out,
            ),
            cost=left_out,
        )
    return left_out
