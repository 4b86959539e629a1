"""A small DAG on the real engine, whose stages are cheap and can be made to fail."""

from pathlib import Path

import pandas as pd

from orsaflow.core.errors import InputError, NotEnoughDataError
from orsaflow.engine.run import DirectRunner, drive, recorded_run
from orsaflow.engine.stage import Dag, stage
from orsaflow.store.home import Store
from orsaflow.study.load import load_study

from harness import Ran

COMPUTED = []


def _file(study):
    return study.locate("rate.txt", "inputs.rate")


@stage(files=_file)
def rates(ctx):
    """Read a rate."""
    COMPUTED.append("rates")
    text = ctx.files[0].read_text()
    if text == "bad":
        raise InputError("rate.txt, line 1: not a number")
    if text == "thin":
        raise NotEnoughDataError("too few rates")
    ctx.write("curve", f"SELECT range AS maturity, {float(text)} AS rate FROM range(1, 50001)")


@stage("seed")
def seeded(ctx):
    """Depend on a setting alone."""
    COMPUTED.append("seeded")
    ctx.write("volumes", pd.DataFrame([{"business": "=1+1", "measure": "seed", "amount": ctx.study.seed / 3}]))


@stage("valuation.lapse_rate")
def total(ctx):
    """Join the two."""
    COMPUTED.append("total")
    amount = ctx.value("SELECT max(rate) FROM curve") + ctx.value("SELECT amount FROM volumes")
    ctx.write("volumes", pd.DataFrame([{"business": "all", "measure": "total", "amount": amount}]))


def small_dag(*more):
    dag = Dag()
    dag.add(total, dag.add(rates), dag.add(seeded))
    for extra in more:
        dag.add(extra, dag["rates"])
    return dag


def run_small(folder, rate=None, *overrides, dag=None, recompute_from=None):
    """Run the small DAG in `folder`, after writing its one input."""
    folder = Path(folder)
    if rate is not None:
        (folder / "rate.txt").write_text(str(rate))
    if not (folder / "study.yaml").exists():
        (folder / "study.yaml").write_text("valuation_date: 2025-12-31\nseed: 3\n")
    study, store = load_study(folder / "study.yaml", overrides=overrides), Store.at(folder / "orsa")
    COMPUTED.clear()
    with recorded_run(study, store) as run:
        drive(dag or small_dag(), study, store, run, DirectRunner(study, store), recompute_from)
    return Ran(store, run)
