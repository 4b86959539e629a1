"""Attribute the change between two runs to its causes, by changing one at a time.

Each step is the difference of two whole calculations, so the steps add up with no balancing item. Where the state
between two causes cannot be calculated, they share one step and `limits` says why.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from orsaflow.closing.causes import CODE, EXPERIENCE, TIME, Cause, causes, code_of, mixture_of
from orsaflow.closing.replay import ReplayError, replay, stored, study_of
from orsaflow.closing.roll_forward import as_expected
from orsaflow.core.errors import InputError, OrsaflowError
from orsaflow.core.formats import listing
from orsaflow.engine.fingerprint import code_in_use
from orsaflow.engine.readiness import Ended
from orsaflow.engine.stage import Dag
from orsaflow.store.explanation import FIGURES, Explanation, Figures, Step
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, StageRecord, open_tables

# Sums taken in another order differ in their last bits, which is no change.
_ROUNDING = 1e-11


def explain(dag: Dag, store: Store, a: RunRecord, b: RunRecord) -> Explanation:
    """From run `a` to run `b`. The caller keeps `prune` away meanwhile."""
    if b.valuation_date < a.valuation_date:
        return _reversed(explain(dag, store, b, a))
    if b.explanation and b.explanation["run_a"] == a.id:
        found = Explanation.from_json(b.explanation)
        pruned = [f"The stages of run {run.id} are pruned." for run in (a, b) if run.pruned]
        kept = [" ".join([*pruned, f"This is the split that run {b.id} recorded."])] if pruned else []
        return replace(found, limits=[*found.limits, *kept])
    return _Walk(dag, store, a, b).explanation()


def _figures(store: Store, run: RunRecord) -> Figures:
    with open_tables(store, run, "position", "balance_sheet") as tables:
        if not tables.has("position"):
            why = run.stages["position"].message if "position" in run.stages else "did not get that far"
            raise InputError(f"Run {run.id} has no solvency position to explain: it {why or 'is pruned'}.")
        found = tables.db.execute("SELECT own_funds, scr, ratio FROM position WHERE view = 'standard'").fetchall()
        best_estimate = tables.value("SELECT amount FROM balance_sheet WHERE item = 'best_estimate'")
    return dict(zip(FIGURES, (best_estimate, *found[0]), strict=True))


def _reversed(found: Explanation) -> Explanation:
    def back(step: Step) -> Step:
        return replace(step, **{key: vars(step)[key] and -vars(step)[key] for key in FIGURES})

    steps = [back(step) for step in reversed(found.steps)]
    return Explanation(found.run_b, found.run_a, found.after, found.before, steps, found.limits)


class _Walk:
    def __init__(self, dag: Dag, store: Store, a: RunRecord, b: RunRecord) -> None:
        self.dag, self.store, self.a, self.b = dag, store, a, b
        self.before, self.after = _figures(store, a), _figures(store, b)
        self.known = [key for key in FIGURES if None not in (self.before[key], self.after[key])]
        self.causes = {cause.name: cause for cause in causes(a, b, dag.up_to("position").nodes)}
        self.limits: list[str] = []

    def explanation(self) -> Explanation:
        changed = [cause for cause in self.causes.values() if cause.changed] or [self.causes[CODE]]
        start, end = self._ends() if len(changed) > 1 else (self.before, self.after)
        steps = {name: self._step([cause], start, start) for name, cause in self.causes.items()}
        level, pending, reasons = start, list[Cause](), list[str]()
        for cause in changed:
            pending.append(cause)
            try:
                state = end if cause is changed[-1] else self._state(cause)
            except OrsaflowError as error:
                reasons.append(str(error).rstrip("."))
                continue
            if reasons:
                self.limits.append(f"It cannot split {listing(part.name for part in pending)}: {reasons[0]}.")
            for part in pending[:-1]:
                del steps[part.name]
            state = level if self._same(level, state) and cause is not changed[-1] else state
            steps[cause.name], level, pending, reasons = self._step(pending, level, state), state, [], []
        # What today's code makes of the two runs differs from what they published by the change of code.
        name = next(name for name, step in steps.items() if step.cause.startswith(CODE))
        ends = self._step([], self.before, start), self._step([], end, self.after)
        sums: dict[str, Any] = {k: sum(vars(s)[k] for s in (steps[name], *ends)) for k in self.known}
        steps[name] = replace(steps[name], **sums)
        return Explanation(self.a.id, self.b.id, self.before, self.after, list(steps.values()), self.limits)

    def _ends(self) -> tuple[Figures, Figures]:
        """The two runs' figures by today's code, with which every state between them is calculated."""
        ends = []
        for run, figures in ((self.a, self.before), (self.b, self.after)):
            if code_of(run.versions) != code_of(code_in_use()):
                with suppress(OrsaflowError):  # the states beside it fail too, and say why
                    again = self._of(replay(self.dag, self.store, mixture_of(run)))
                    figures = figures if self._same(figures, again) else again
            ends.append(figures)
        if ends != [self.before, self.after] and not self.causes[CODE].changed:
            self.limits.append(
                f"Other code made both runs. The steps are today's code's, and the rest of the change is under {CODE}."
            )
        return ends[0], ends[1]

    @cached_property
    def _earlier(self) -> Ended:
        """The earlier run's stages, by today's code."""
        if code_of(self.a.versions) == code_of(code_in_use()):
            return self.a.stages
        return replay(self.dag, self.store, mixture_of(self.a))

    def _replay(self, cause: Cause) -> Ended:
        earlier = self._earlier if cause.mixture.old_basis else {}
        return replay(self.dag, self.store, replace(cause.mixture, earlier=earlier))

    def _state(self, cause: Cause) -> Figures:
        if cause.name != TIME:
            figures = self._of(self._replay(cause))
        else:
            then, now = self.causes[CODE], self.causes[EXPERIENCE]
            sides = [
                (study_of(then.mixture.settings), self._replay(then) if then.changed else self._earlier),
                (study_of(now.mixture.settings), self._replay(now)),
            ]
            figures = as_expected(self.store, *((study, self._read_by_position(ended)) for study, ended in sides))
        if any(figures[key] is None for key in self.known):
            raise ReplayError("the state between them has no own funds")
        return figures

    def _read_by_position(self, ended: Ended) -> list[StageRecord]:
        return [stored(self.store, ended[name]) for name in ended["position"].upstream]

    def _of(self, ended: Ended) -> Figures:
        return _figures(self.store, replace(self.b, stages={"position": ended["position"]}, pruned=False, published={}))

    def _same(self, one: Figures, other: Figures) -> bool:
        change = self._change(one, other)
        return all(abs(change[key]) <= _ROUNDING * abs(one[key] or 0) for key in self.known)

    def _change(self, old: Figures, new: Figures) -> Mapping[str, float]:
        return {key: (new[key] or 0.0) - (old[key] or 0.0) for key in self.known}

    def _step(self, together: list[Cause], old: Figures, new: Figures) -> Step:
        change = self._change(old, new)
        name, label = " + ".join(cause.name for cause in together), "; ".join(cause.label for cause in together)
        return Step(
            name, label, change.get("best_estimate"), change.get("own_funds"), change["scr"], change.get("ratio")
        )
