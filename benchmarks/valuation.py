"""The valuation stage against lifelib's `solvency2` model, in processor seconds for each policy.

The two value other products (loans with disability cover here; term, whole life and endowment there, by year), so
their answers cannot be compared. Both give a best estimate and the life shocks, policy by policy.
"""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import Row, faster, peer_python, timed

from orsaflow.engine.execute import execute
from orsaflow.engine.run import DirectRunner, drive, recorded_run
from orsaflow.flows.dag import quarterly_dag
from orsaflow.sample.write import write_sample
from orsaflow.store.home import Store
from orsaflow.study.load import load_study

CONTRACTS = 1_500_000  # about a million of them are in force
# The first policy is left out of the time, as it also loads the model's data.
LIFELIB = """
import sys, time, lifelib, modelx
lifelib.create("solvency2", sys.argv[1])
model, policies = modelx.read_model(sys.argv[1] + "/model"), [11, 81, 111, 171, 211, 281]
model.SCR_life[0, 1].SCR_life()
started = time.process_time()
assert all(model.SCR_life[0, policy].SCR_life() > 0 for policy in policies)
print((time.process_time() - started) / len(policies))
"""


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        peer = [peer_python("lifelib==0.17.2", "modelx", "pandas", "openpyxl"), "-W", "ignore", "-c", LIFELIB]
        theirs = float(subprocess.check_output([*peer, Path(folder, "lifelib")], text=True).split()[-1])
        study, store = load_study(write_sample(folder, CONTRACTS)), Store.at(Path(folder, "orsa"))
        dag = quarterly_dag().up_to("valuation")
        with recorded_run(study, store) as run:
            drive(dag, study, store, run, DirectRunner(study, store))
        record = run.stages["valuation"]
        upstream = [run.stages[name] for name in record.upstream]
        ours, _ = timed(lambda: execute(dag["valuation"].stage, study, store, upstream, recompute=True), repeats=1)
    valued = record.tables["contract_values"]
    work = f"Best estimate and all shocks, per contract, at {valued / 1e6:.1f} million"
    yield faster(work, "lifelib `solvency2`, per policy", ours / valued, theirs, 10_000, "other products")
