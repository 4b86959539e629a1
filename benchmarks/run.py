"""Print the table of docs/performance.md: `python benchmarks/run.py [SUBJECT ...]`."""

import importlib
import os
import sys

SUBJECTS = (
    "whole_run",
    "closing",
    "futures",
    "segments",
    "small_segments",
    "experience",
    "shocks",
    "trend",
    "trend_noise",
    "valuation",
    "medical",
    "pmi",
    "assets",
    "reading",
)

if __name__ == "__main__":
    # Idle threads of the linear algebra would count as processor time. Whole commands run without this.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    print("| Work | Against | Measured | Target | Detail |\n|---|---|---|---|---|")
    for subject in sys.argv[1:] or SUBJECTS:
        for row in importlib.import_module(subject).rows():
            print(row, flush=True)
