"""What-ifs against the sample's first run, as whole commands in elapsed seconds."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import BUILD, Row, middle_turn, python_command

CHANGES = (
    ("a supplied figure", "position.other_liabilities=15000000", 0.1),
    ("a change of basis", "experience.level_years=3", 0.25),
)


def rows() -> Iterator[Row]:
    BUILD.mkdir(exist_ok=True)
    commands = [["run"], *(["what-if", "--set", change] for _, change, _ in CHANGES)]
    turns = []
    for _ in range(3):
        with tempfile.TemporaryDirectory(dir=BUILD) as folder:
            home = Path(folder) / "store"
            turns.append([python_command("-m", "orsaflow", *command, "--home", home)[0] for command in commands])
    firsts, *others = zip(*turns, strict=True)
    for (what, _, target), times in zip(CHANGES, others, strict=True):
        yield middle_turn(f"`what-if` on {what}", "the sample's first run", times, firsts, target)
