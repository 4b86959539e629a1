"""Run orsaflow's commands as a user would, on a study that needs few stages."""

import csv
import io
import os
import shutil
import subprocess
import sys
import time

from orsaflow.report.database import public_tables
from orsaflow.sample.write import write_sample
from orsaflow.store.runs import find_run, open_tables

STUDY = """
valuation_date: 2025-12-31
curve: 0.02
inputs: {claims: claims.csv, individuals: individuals.csv}
"""


def environment(**more):
    """This process's environment, without anything that would name another store or server."""
    return {k: v for k, v in os.environ.items() if not k.startswith(("PREFECT_", "ORSAFLOW_"))} | more


def orsaflow(*arguments, status=0, python=sys.executable, cwd=None, **variables):
    command = [python, "-P", "-m", "orsaflow", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env=environment(**variables), cwd=cwd, timeout=900)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def exported(table, home, *more):
    return list(csv.DictReader(io.StringIO(orsaflow("export", table, "--home", home, *more).stdout)))


def small_study(folder):
    """The claims and individuals of a small insurer, with a curve."""
    write_sample(folder, contracts=8_000)
    (folder / "study.yaml").write_text(STUDY)
    return folder / "study.yaml"


def spoil(path):
    """Give a base too many impossible rows. The result mends it."""
    sound = shutil.copy(path, path.with_suffix(".sound"))
    header, *rows = path.read_text().splitlines()
    birth = header.split(",").index("birth_date")
    for number in range(0, len(rows), 10):
        cells = rows[number].split(",")
        rows[number] = ",".join([*cells[:birth], "2026-01-01", *cells[birth + 1 :]])
    path.write_text("\n".join([header, *rows]) + "\n")
    return lambda: shutil.move(sound, path)


def eventually(probe, seconds=300):
    """The first true result of a probe."""
    deadline = time.monotonic() + seconds
    while not (result := probe()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.5)
    return result


def results(store, run=None):
    """Every table of a run that would be published, row by row."""
    record = find_run(store, run)
    names = public_tables(record)
    with open_tables(store, record, *names) as tables:
        return {name: tables.db.execute(f'FROM "{name}"').fetchall() for name in names}
