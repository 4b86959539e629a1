"""The valuation stage against gaspatchio, in processor seconds, on lifelib's BasicTerm_ME at a million policies.

Our stage gives each policy's best estimate and all the shocks. gaspatchio gives the base alone. The policies are
lifelib's model points in force, repeated. Neither time includes reading the files.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from measure import Row, faster, peer_python, python_of_version, run_stages, timed

from orsaflow.engine.execute import execute
from orsaflow.flows.dag import quarterly_dag
from orsaflow.store.runs import open_tables

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from lifelib_cases import VALUATION_DATE, BasicTerm, premiums_and_claims, run_lifelib, write_basic_term

PEER = "gaspatchio==0.9.0"
POLICIES = 1_000_000


def repeated(model: BasicTerm, size: int) -> pd.DataFrame:
    """So many policies, each with its own identifier."""
    in_force = model.in_force
    return in_force.iloc[np.arange(size) % len(in_force)].set_axis(np.arange(1, size + 1))


def write_peer_inputs(folder: Path, model: BasicTerm, policies: pd.DataFrame) -> None:
    """The policies, and the assumptions as monthly tables."""
    folder.mkdir()
    columns = ["age_at_entry", "policy_term", "policy_count", "sum_assured", "duration_mth", "monthly_premium"]
    policies[columns].to_csv(folder / "policies.csv", index=False)
    durations = np.arange(len(model.lapse_rates))
    months = np.arange(12 * len(durations))
    last_duration = model.mortality.shape[1] - 1
    death_rates = model.mortality.iloc[:, np.minimum(durations, last_duration)].set_axis(durations, axis=1)
    death_rates = death_rates.rename_axis(index="age", columns="duration").stack()
    lapse_rates = pd.Series(model.lapse_rates).rename_axis("duration")
    years = pd.Series(months / 12).rename_axis("month")
    tables = {
        "monthly_mortality": 1 - (1 - death_rates) ** (1 / 12),
        "monthly_lapse": 1 - (1 - lapse_rates) ** (1 / 12),
        "discount": (1 + model.spot_rates[months // 12]) ** -years,
        "monthly_expense": model.expense / 12 * (1 + model.expense_inflation) ** years,
    }
    for name, values in tables.items():
        values.rename("value").to_csv(folder / f"{name}.csv")
    (folder / "terms.json").write_text(json.dumps({"valuation_date": VALUATION_DATE}))


def gaspatchio(folder: Path, model: BasicTerm, policies: pd.DataFrame) -> tuple[float, np.ndarray]:
    """Its processor seconds, and its present values of premiums and of claims."""
    python = peer_python(PEER, base=python_of_version("3.12"))
    write_peer_inputs(folder, model, policies)
    script = Path(__file__).with_name("basic_term_gaspatchio.py")
    quiet = os.environ | {"LOGURU_LEVEL": "WARNING"}
    found = json.loads(subprocess.check_output([python, "-P", script, folder], text=True, env=quiet).splitlines()[-1])
    return found["seconds"], np.array([found["pv_premiums"], found["pv_claims"]])


def orsaflow(folder: Path, model: BasicTerm, policies: pd.DataFrame) -> tuple[float, np.ndarray]:
    """The same for our stage, run once more after the stages that it needs."""
    study, store, run = run_stages(write_basic_term(folder, model, policies), "valuation")
    stage = quarterly_dag()["valuation"].stage
    upstream = [run.stages[name] for name in run.stages["valuation"].upstream]
    seconds, _ = timed(lambda: execute(stage, study, store, upstream, recompute=True), repeats=1)
    with open_tables(store, run, "best_estimate") as tables:
        return seconds, premiums_and_claims(tables.frame("best_estimate"))


def gap(name: str, values: np.ndarray, lifelib: np.ndarray, tolerance: float) -> float:
    """The larger difference from lifelib's premiums and claims. The benchmark stops if it is too large."""
    found = float(np.abs(values / lifelib - 1).max())
    if not found <= tolerance:
        raise SystemExit(f"{name} gives premiums and claims of {values}, and lifelib {lifelib}: {found:.2g} apart.")
    return found


def rows() -> Iterator[Row]:
    model = run_lifelib()
    policies = repeated(model, POLICIES)
    lifelib = policies[["pv_premiums", "pv_claims"]].sum().to_numpy()
    with tempfile.TemporaryDirectory() as folder:
        ours, our_values = orsaflow(Path(folder, "orsaflow"), model, policies)
        our_gap = gap("orsaflow", our_values, lifelib, 0.005)
        theirs, their_values = gaspatchio(Path(folder, "gaspatchio"), model, policies)
        gap("gaspatchio", their_values, lifelib, 1e-9)
    work = f"Best estimate and all shocks of {POLICIES:,} policies of lifelib's BasicTerm_ME"
    yield faster(work, f"{PEER.replace('==', ' ')}, the base alone", ours, theirs, 20, f"answers {our_gap:.2%} apart")
