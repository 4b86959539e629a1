"""Gather the problems of an input's files, and our guesses at the settings that mend them, into one draft."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

import yaml

from orsaflow.core.errors import InputError
from orsaflow.inputs.reading.sheet import OUR_CODE, THEIR_COLUMN, Problem, Reading
from orsaflow.inputs.sources import Source

_UNFILLED = (THEIR_COLUMN, OUR_CODE)
Key = tuple[str, ...]


def _leaves(settings: dict[str, Any], key: Key = ()) -> dict[Key, Any]:
    leaves: dict[Key, Any] = {}
    for name, value in settings.items():
        leaves |= _leaves(value, (*key, name)) if isinstance(value, dict) else {(*key, name): value}
    return leaves


def _tree(leaves: dict[Key, Any]) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for key, value in leaves.items():
        branch = tree
        for name in key[:-1]:
            branch = branch.setdefault(name, {})
        branch[key[-1]] = value
    return tree


def _scalar(value: Any) -> str:
    return yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, width=10**6).strip()[1:-1]


@dataclass
class Draft:
    """An input's settings as `stated`, and the `guesses` to add. `readings` are those of the latest trial.

    `last_start` is the latest `start_date` in its rows, but for strays.
    """

    stated: Source
    setting: str
    guesses: dict[Key, Any] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    last_start: date | None = None

    def take(self, readings: list[Reading]) -> bool:
        """Add what a trial found, and say whether there is a new guess to try."""
        self.readings, first, before = readings, not self.problems, dict(self.guesses)
        for problem in (problem for reading in readings for problem in reading.problems):
            new = {key: value for key, value in _leaves(problem.settings).items() if key not in before}
            self.guesses |= {key: value for key, value in new.items() if key not in self.guesses}
            if (first or new or not problem.settings) and problem not in self.problems:
                self.problems.append(problem)
        return any(key not in before and value not in _UNFILLED for key, value in self.guesses.items())

    @property
    def source(self) -> Source:
        """The settings with the guesses."""
        filled = {key: value for key, value in self.guesses.items() if value not in _UNFILLED}
        return Source(**_tree(_leaves(self.stated.model_dump(exclude_defaults=True)) | filled))

    def lines(self, unfilled: bool = True) -> list[str]:
        """YAML for the settings that gain a guess, each guess marked. Without `unfilled`, blanks are commented out."""
        changed = {key[0] for key in self.guesses}
        leaves = {k: v for k, v in _leaves(self.stated.model_dump(exclude_defaults=True)).items() if k[0] in changed}

        def write(branch: dict[str, Any], key: Key) -> list[str]:
            lines = []
            for name, value in branch.items():
                start = f"{'  ' * len(key)}{_scalar(name)}:"
                below = _leaves({name: value}).values()
                start = "# " * (not unfilled and all(leaf in _UNFILLED for leaf in below)) + start
                if isinstance(value, dict):
                    lines += [start, *write(value, (*key, name))]
                else:
                    mark = "  # fill in" if value in _UNFILLED else "  # guess" * ((*key, name) in self.guesses)
                    lines.append(f"{start} {_scalar(value)}{mark}")
            return lines

        return write(_tree(leaves | self.guesses), ())

    def error(self) -> InputError:
        """Every problem, and the settings to paste. What may quote a cell is for the terminal alone."""
        causes = [problem.instead or problem.cause for problem in self.problems]
        paste = (
            [f"Under {self.setting}, beside `file:`, put:", *(f"    {line}" for line in self.lines())]
            if self.guesses
            else []
        )
        paste += [f"Or: {answer}" for problem in self.problems for answer in problem.answers]
        if not any(problem.private for problem in self.problems):
            return InputError("\n".join([*causes, *paste]))
        hidden = [problem.cause for problem in self.problems if problem.instead]
        hint = "The settings to paste may quote a cell, so only the terminal shows them (`orsaflow check` does)."
        return InputError("\n".join([*causes, hint]), aside="\n".join([*hidden, *paste]))
