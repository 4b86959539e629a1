"""A study's figures before and after a change. The stages are a run's own, so the figures are those of a full run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from orsaflow.closing.cession_price import CessionPrice, Pricing, pricing, with_prices
from orsaflow.closing.finish import finish
from orsaflow.closing.sides import TABLES, Side, side_of_alternative, side_of_plan, side_under_stress
from orsaflow.closing.standard_view import StandardViewRunner
from orsaflow.closing.stored_insurer import stored_insurer
from orsaflow.core.errors import InputError, OrsaflowError
from orsaflow.core.formats import listing
from orsaflow.engine.readiness import Ended
from orsaflow.engine.run import DirectRunner, drive, recorded_run
from orsaflow.engine.stage import Dag
from orsaflow.store.files import remove
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, StageRecord, open_tables
from orsaflow.store.tables import Tables
from orsaflow.study.load import load_study
from orsaflow.study.model import Study
from orsaflow.subjects.outlook.queries.reach import unreached_premiums
from orsaflow.subjects.outlook.reach import Unreached
from orsaflow.subjects.outlook.scenarios import kind_of
from orsaflow.subjects.outlook.scenarios import scenario as as_scenario
from orsaflow.subjects.solvency.queries.capital import NO_OWN_SHOCKS

SCENARIO = "what_if"


@dataclass(frozen=True)
class WhatIf:
    """`scenarios` has each of the study's stresses and alternatives that was changed. `warnings` are the new ones.

    `prices` are charged for ceding more of the claims already incurred. `remarks` tell of a change of treaties, and of
    the premiums that new prices cannot reach.
    """

    before: Side
    after: Side
    scenarios: dict[str, Side] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    report: Path | None = None
    prices: list[CessionPrice] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


@contextmanager
def passing_run(study: Study, store: Store) -> Iterator[RunRecord]:
    """A what-if's run, which keeps `prune` away while it lasts. Unless it publishes, it leaves no record."""
    run = None
    try:
        with recorded_run(study, store, kind="what-if") as run:
            yield run
    finally:
        if run and not run.published:
            remove(store.runs / run.id)


def what_if(
    dag: Dag,
    path: Path,
    day: date | None,
    changes: Sequence[str],
    scenario: Sequence[str],
    store: Store,
    report: bool = False,
    progress: Callable[[StageRecord], None] = lambda stage: None,
) -> WhatIf:
    """`changes` are settings, and `scenario` the changes of one scenario that comes afterwards, each as key=value.

    That scenario is tried as an alternative, so that it is in force under the stresses, whose own stages are reused.
    """
    old = load_study(path, day)
    new = load_study(path, day, [*changes, *(f"alternatives.{SCENARIO}.{change}" for change in scenario)])
    struck = [name for name, stress in new.stresses.scenarios.items() if old.stresses.scenarios.get(name) != stress]
    tried = {name: each for name, each in new.alternatives.items() if old.alternatives.get(name) != each}
    tried |= {SCENARIO: new.alternatives[SCENARIO]} if scenario else {}
    if not report:  # each alternative is computed by itself, so the others can be left out
        new = new.model_copy(update={"alternatives": tried})
    elif scenario and kind_of(as_scenario(tried[SCENARIO])) != "decision":  # the report lists it among the stresses too
        stresses = new.stresses.model_copy(update={"scenarios": {**new.stresses.scenarios, SCENARIO: tried[SCENARIO]}})
        new = new.model_copy(update={"stresses": stresses})
    # A study that a run would refuse gets no figure here either.
    checks = (name for name, node in dag.nodes.items() if node.stage.checks)
    wanted = ["position", "projection", "stressed_plans", *checks]
    with ExitStack() as stack:

        def ran(study: Study, part: Dag) -> RunRecord:
            run = stack.enter_context(passing_run(study, store))
            runner = DirectRunner if report else StandardViewRunner
            drive(part, study, store, run, runner(study, store), progress=progress)
            if run.error:
                raise (InputError if run.bad_input else OrsaflowError)(run.error, aside=run.aside)
            return run

        def results(study: Study, part: Dag, *needs: str) -> tuple[RunRecord, Tables]:
            run = ran(study, part)
            for needed in ("position", *needs):
                if not run.stages[needed].done:
                    raise InputError(f"There is nothing to compare: the stage {needed} {run.stages[needed].message}.")
            return run, stack.enter_context(open_tables(store, run, *TABLES, "notes"))

        _, before = results(old, dag.up_to(*wanted))
        priced = Pricing()
        if new.reinsurance != old.reinsurance:
            priced = _pricing(store, old, new, lambda study: ran(study, dag.up_to("run_off", "holdings")).stages)
            new = new.model_copy(update={"reinsurance": with_prices(new.reinsurance, priced.prices)})
        needs = [stage for stage, names in (("stressed_plans", struck), ("alternatives", tried)) if names]
        run, after = results(new, dag if report else dag.up_to(*wanted, *needs), *needs)
        if report:
            run.overrides += [f"reinsurance.{p.treaty}.price={new.reinsurance[p.treaty].price}" for p in priced.prices]
            run.warnings += priced.remarks
            finish(store, run, new, dag)
        scenarios = {name: side_under_stress(after, name) for name in struck}
        scenarios |= {name: side_of_alternative(after, name) for name in tried}
        known = _warnings(before)
        known += [] if report else [NO_OWN_SHOCKS]  # they may have been passed over
        return WhatIf(
            side_of_plan(before),
            scenarios.pop(SCENARIO) if scenario else side_of_plan(after),
            scenarios,
            [message for message in _warnings(after) if message not in known],
            store.runs / run.id / "report.html" if report else None,
            priced.prices,
            [*priced.remarks, *(remark for name in tried for remark in _unreached(after, name))],
        )


def _pricing(store: Store, old: Study, new: Study, stages_of: Callable[[Study], Ended]) -> Pricing:
    """Of the change of treaties alone: both sets are valued with all the other changes made."""
    ended = stages_of(new)
    unchanged = new.model_copy(update={"reinsurance": old.reinsurance})
    before = stored_insurer(store, unchanged, stages_of(unchanged))
    stated = [name for name in new.reinsurance if _states_price(old, new, name)]
    return pricing(before, stored_insurer(store, new, ended), stated)


def _states_price(old: Study, new: Study, treaty: str) -> bool:
    """Whether the change itself gives a treaty's price. One that was there before is for what the treaty took then."""
    price = new.reinsurance[treaty].price
    if price is None:
        return False
    if treaty not in old.reinsurance or old.reinsurance[treaty].price != price:
        return True
    return any(change.partition("=")[0].strip() == f"reinsurance.{treaty}.price" for change in new.overrides)


def _warnings(tables: Tables) -> list[str]:
    rows = (
        tables.db.execute("SELECT message FROM notes WHERE level <> 'info'").fetchall() if tables.has("notes") else []
    )
    return [message for (message,) in rows]


def _unreached(tables: Tables, alternative: str) -> list[str]:
    query = "SELECT guaranteed_premiums, bound_premiums FROM alternatives WHERE alternative = ?"
    (amounts,) = tables.db.execute(query, [alternative]).fetchall()
    premiums = unreached_premiums(Unreached(*amounts))
    return [f"The change in prices does not reach {listing(premiums, 'or')}."] if premiums else []
