"""Print the table of docs/performance.md: `python benchmarks/run.py [SUBJECT ...]`."""

import importlib
import sys

SUBJECTS = ("whole_run", "experience", "trend", "valuation", "medical", "pmi")

if __name__ == "__main__":
    print("| Work | Against | Measured | Target | Detail |\n|---|---|---|---|---|")
    for subject in sys.argv[1:] or SUBJECTS:
        for row in importlib.import_module(subject).rows():
            print(row, flush=True)
