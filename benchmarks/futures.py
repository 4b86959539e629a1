"""What 10,000 futures add to the sample's run, and the proxy's error on 200 of them that are projected in full."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import BUILD, Row, middle_turn, python_command, run_stages

from orsaflow.sample.write import write_sample
from orsaflow.store.runs import open_tables
from orsaflow.subjects.futures.queries.stored import Method, read_outcomes

CHECKED = 200
LOW = 1.2
ALONE = (
    "import sys; sys.path.insert(0, sys.argv[1]); from pathlib import Path; import measure; "
    "measure.run_stages(Path(sys.argv[2]), 'solvency_odds')"
)


def first_run(*arguments: str) -> float:
    """The seconds that the sample takes in an empty store."""
    with tempfile.TemporaryDirectory(dir=BUILD) as folder:
        return python_command("-m", "orsaflow", "run", *arguments, "--home", Path(folder) / "store")[0]


def rows() -> Iterator[Row]:
    """Memory is that of a process which runs only the futures' stages."""
    BUILD.mkdir(exist_ok=True)
    with_futures, without = zip(*((first_run(), first_run("--set", "futures.paths=0")) for _ in range(3)), strict=True)
    yield middle_turn("The sample with 10,000 futures", "the same without any", with_futures, without, 1.2)

    with tempfile.TemporaryDirectory(dir=BUILD) as folder:
        study = Path(folder) / "sample" / "study.yaml"
        write_sample(study.parent)
        run_stages(study, "future_paths", "new_business", overrides=["futures.paths=0"])
        _, memory = python_command("-c", ALONE, Path(__file__).parent, study, watch_memory=True)
        yield Row("10,000 futures", "memory of their process", memory, "GB", 1, at_most=True)

        _, store, run = run_stages(study, "solvency_odds", overrides=[f"futures.checked={CHECKED}"])
        with open_tables(store, run, "futures_summary", "future_outcomes") as tables:
            summary = tables.frame("futures_summary").iloc[0]
            in_full = read_outcomes(tables, Method.IN_FULL).ratio
            by_proxy = read_outcomes(tables, Method.PROXY).ratio[:CHECKED]
    breaches = " and ".join(str((ratios < 1).any(axis=1).sum()) for ratios in (by_proxy, in_full))
    detail = (
        f"{100 * summary.managed_error:.2g} with management actions; a mean of "
        f"{100 * (by_proxy - in_full)[in_full < LOW].mean():+.2g} where the ratio is under {LOW:.0%}; "
        f"{breaches} breaches of the SCR by proxy and in full"
    )
    yield Row("The proxy's ratio", f"{CHECKED} futures in full", 100 * summary.error, "points", 3, True, detail)
