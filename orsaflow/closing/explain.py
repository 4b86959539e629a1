"""Attribute the change between two runs to its causes, by changing one at a time.

Each step is the difference of two whole calculations, so the steps add up with no balancing item. Between two dates,
the states up to the step of the assets hold the assets that the earlier plan expected. Where the state between two
causes cannot be calculated, they share one step and `limits` says why.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from orsaflow.closing.causes import Cause, causes, code_of, gap_between, mixture_of
from orsaflow.closing.expectation import Expectation
from orsaflow.closing.replay import Mixture, ReplayError, replay
from orsaflow.core.errors import InputError, OrsaflowError
from orsaflow.core.formats import listing
from orsaflow.engine.fingerprint import code_in_use
from orsaflow.engine.readiness import Ended
from orsaflow.engine.stage import Dag
from orsaflow.store.explanation import (
    ADJUSTMENTS,
    ASSETS,
    CODE,
    EXPERIENCE,
    FIGURES,
    NEW_BUSINESS,
    TIME,
    TOGETHER,
    Explanation,
    Figures,
    Step,
)
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, open_tables
from orsaflow.store.stated import changed_defaults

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
        in_order = causes(a, b, dag.up_to("position").nodes, changed_defaults(store, a, b))
        self.causes = {cause.name: cause for cause in in_order}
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

    def _with_earlier(self, cause: Cause) -> Mixture:
        return replace(cause.mixture, earlier=self._earlier if cause.mixture.old_basis else {})

    @cached_property
    def _expectation(self) -> Expectation | OrsaflowError:
        """What the earlier plan expected, or why that is not known."""
        opening = self.causes[CODE]
        try:
            stages = self._earlier
            if opening.changed:
                stages = replay(self.dag, self.store, opening.mixture, "position", "new_business")
            closed = self._with_earlier(self.causes[EXPERIENCE])
            whole = self._with_earlier(self.causes[NEW_BUSINESS])
            found = Expectation(
                self.dag, self.store, gap_between(self.a, self.b), opening.mixture, stages, closed, whole
            )
        except OrsaflowError as error:
            return error
        for name, treaty in found.as_expected.treaties.items():
            if not treaty.covers_incurred:
                self.limits.append(
                    f"The treaty {name} is stated not to cover claims already incurred, so those that it took between "
                    "the two dates show as a loss against expected. Give its first year of occurrence instead."
                )
        return found

    def _state(self, cause: Cause) -> Figures:
        if self.causes[TIME].changed and cause.name not in (CODE, ASSETS, ADJUSTMENTS):
            figures = self._with_expected_assets(cause)
        else:
            figures = self._of(replay(self.dag, self.store, self._with_earlier(cause)))
        if any(figures[key] is None for key in self.known):
            raise ReplayError("the state between them has no own funds")
        return figures

    def _with_expected_assets(self, cause: Cause) -> Figures:
        expected = self._expectation
        if isinstance(expected, OrsaflowError):
            if cause.name == TIME:
                raise ReplayError(f"{str(expected).rstrip('.')}. The cash that was expected is therefore under assets")
            return self._of(replay(self.dag, self.store, self._with_earlier(cause)))
        known = {
            TIME: expected.as_expected,
            EXPERIENCE: expected.after_experience,
            NEW_BUSINESS: expected.after_new_business,
        }
        today = (known.get(cause.name) or expected.after(cause.mixture)).today
        figures = today.liabilities.best_estimate, today.own_funds, today.scr, today.ratio
        return {key: None if value is None else float(value) for key, value in zip(FIGURES, figures, strict=True)}

    def _of(self, ended: Ended) -> Figures:
        return _figures(self.store, replace(self.b, stages={"position": ended["position"]}, pruned=False, published={}))

    def _same(self, one: Figures, other: Figures) -> bool:
        change = self._change(one, other)
        return all(abs(change[key]) <= _ROUNDING * abs(one[key] or 0) for key in self.known)

    def _change(self, old: Figures, new: Figures) -> Mapping[str, float]:
        return {key: (new[key] or 0.0) - (old[key] or 0.0) for key in self.known}

    def _step(self, together: list[Cause], old: Figures, new: Figures) -> Step:
        change = self._change(old, new)
        name = TOGETHER.join(cause.name for cause in together)
        label = "; ".join(cause.label for cause in together)
        return Step(
            name, label, change.get("best_estimate"), change.get("own_funds"), change["scr"], change.get("ratio")
        )
