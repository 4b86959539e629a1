"""The insurer in each future: in full in some, and by the proxy in all."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from orsaflow.core.messages import Note
from orsaflow.engine.context import Context
from orsaflow.subjects.futures.generator import CHUNK
from orsaflow.subjects.futures.in_full import Projector
from orsaflow.subjects.futures.outcomes import Outcomes
from orsaflow.subjects.futures.paths import Paths
from orsaflow.subjects.futures.proxy import Proxy
from orsaflow.subjects.futures.queries.stored import Method, read_paths, write_outcomes
from orsaflow.subjects.futures.responses import Prober, factors_of
from orsaflow.subjects.outlook.actions import is_triggered
from orsaflow.subjects.outlook.queries.planning import TESTER_SETTINGS, read_tester
from orsaflow.subjects.outlook.queries.revaluations import VALUER_SETTINGS, read_valuer
from orsaflow.subjects.outlook.settings import Action
from orsaflow.subjects.solvency.queries.insurer import write_rows

PROJECTING_SETTINGS = (*VALUER_SETTINGS, *TESTER_SETTINGS, "plan", "actions", "futures.checked")
_MOST_CHECKED = 200
_MOST_VALUATIONS = 20
_IN_FULL_AT_ONCE = 10  # futures

Managed = tuple[Outcomes, Outcomes]
"""Without management's actions, and with them."""


def write_in_full(ctx: Context) -> None:
    """Project the plan, and the first futures in full."""
    paths = read_paths(ctx)
    projector = _read_projector(ctx, paths)
    checked = paths.between(0, _checked(ctx, projector, paths))
    chunks = (checked.between(first, first + _IN_FULL_AT_ONCE) for first in range(0, checked.count, _IN_FULL_AT_ONCE))
    parts = ctx.map(partial(_in_full, projector, ctx.study.actions), chunks)
    plan = Outcomes.of(projector.future().project())
    write_outcomes(ctx, {Method.PLAN: [(plan, plan)], Method.IN_FULL: parts})
    for risk in sorted({driver.risk for driver in paths.changes} - projector.tester.risks):
        ctx.note(
            "warning",
            Note(
                "futures.risk_not_borne",
                "In the simulated futures, {risk} has no effect: nothing valued here bears that risk.",
                risk=risk,
            ),
        )


def write_by_proxy(ctx: Context) -> None:
    """Measure the responses, and project every future by them. There is no need if all are projected in full."""
    paths = read_paths(ctx)
    projector = _read_projector(ctx, paths)
    if _checked(ctx, projector, paths) == paths.count:
        return
    actions = ctx.study.actions
    prober = Prober(projector)
    factors = [factor for factor in factors_of(paths) if factor.driver.risk in projector.tester.risks]
    responses = ctx.map(partial(prober.of_factor, paths=paths), factors)
    of_actions = dict(zip(actions, ctx.map(prober.of_action, actions.values()), strict=True))
    proxy = Proxy(prober, responses, prober.of_cash(), of_actions)
    chunks = [paths.between(first, first + CHUNK) for first in range(0, paths.count, CHUNK)]
    write_outcomes(ctx, {Method.PROXY: ctx.map(partial(_by_proxy, proxy, actions), chunks)})
    write_rows(ctx, "future_first_years", ((*driver, gains) for driver, gains in proxy.first_year_gains(paths).items()))


def _read_projector(ctx: Context, paths: Paths) -> Projector:
    return Projector.of(read_tester(ctx), read_valuer(ctx), ctx.study.plan, paths)


def _checked(ctx: Context, projector: Projector, paths: Paths) -> int:
    """How many futures are projected in full: those that the study asks for, or else as many as are cheap."""
    if asked := ctx.study.futures.checked:
        return min(asked, paths.count)
    valuations = 0
    for path in range(min(paths.count, _MOST_CHECKED)):
        known = (each for each in projector.future(paths, path).known if each.risks & projector.valued_risks)
        valuations += len({each.only(projector.tester.revaluations.risks) for each in known})
        if valuations > _MOST_VALUATIONS:
            return max(path, 1)
    return min(paths.count, _MOST_CHECKED)


def _in_full(projector: Projector, actions: Mapping[str, Action], paths: Paths) -> Managed:
    unmanaged = []
    managed = []
    for path in range(paths.count):
        future = projector.future(paths, path)
        years = future.project()
        unmanaged.append(Outcomes.of(years))
        if any(is_triggered(action, year.solvency) for action in actions.values() for year in years):
            years = future.project(actions)
        managed.append(Outcomes.of(years))
    return Outcomes.joined(unmanaged), Outcomes.joined(managed)


def _by_proxy(proxy: Proxy, actions: Mapping[str, Action], paths: Paths) -> Managed:
    unmanaged = proxy.project(paths)
    return unmanaged, proxy.project(paths, actions) if actions else unmanaged
