"""Gather the problems of an input's files into one draft: our guesses at the settings, and the user's questions.

A guess is written as a setting. The answers to a question are written as comments, so that the run stops on the same
question until the user has chosen one.
"""

import textwrap
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import yaml

from orsaflow.core.errors import InputError
from orsaflow.inputs.reading.sheet import OUR_CODE, THEIR_COLUMN, Problem, Reading
from orsaflow.inputs.sources import Source

_UNFILLED = (THEIR_COLUMN, OUR_CODE)
# The settings that together decide the number in one of our columns.
_OF_A_NUMBER = ("columns", "scale", "formulas")
Key = tuple[str, ...]
Leaves = dict[Key, Any]


def _leaves(settings: dict[str, Any], key: Key = ()) -> Leaves:
    leaves: Leaves = {}
    for name, value in settings.items():
        if not key and name == "ignore":
            leaves |= {(name, each): each for each in value}
        else:
            leaves |= _leaves(value, (*key, name)) if isinstance(value, dict) else {(*key, name): value}
    return leaves


def _tree(leaves: Leaves) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for key, value in leaves.items():
        branch = tree
        for name in key[:-1]:
            branch = branch.setdefault(name, {})
        branch[key[-1]] = value
    return tree | {"ignore": list(tree["ignore"])} if "ignore" in tree else tree


def _flow(value: Any) -> str:
    """A value as YAML on one line."""
    text = yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=10**6)
    return " ".join(text.strip()[1:-1].splitlines())


def _subjects(leaves: Leaves) -> set[str]:
    """Our columns whose source or factor these settings give."""
    return {key[1] for key in leaves if key[0] in _OF_A_NUMBER}


def _joined(*settings: Leaves) -> Leaves:
    """Settings together, the later prevailing. A formula takes the place of a column and its factor."""
    leaves = {key: value for each in settings for key, value in each.items()}
    return {
        key: value
        for key, value in leaves.items()
        if not (key[0] in ("columns", "scale") and ("formulas", key[1]) in leaves)
    }


def _is_within(answer: Leaves, other: Leaves) -> bool:
    return answer.items() <= other.items()


@dataclass
class Question:
    """What the values cannot settle. The draft reads on under the first answer, to find what else must be asked."""

    causes: list[str]
    answers: list[Leaves]

    @property
    def subjects(self) -> set[str]:
        """Our columns that the first answer decides."""
        return _subjects(self.answers[0])

    def lines(self) -> list[str]:
        """The answers, each commented out."""
        lines = []
        for number, answer in enumerate(self.answers):
            lines.append("## Or:" if number else "## Either:" if len(self.answers) > 1 else "## If so:")
            lines += [f"# {name}: {_flow(value)}" for name, value in _tree(answer).items()]
        return lines


@dataclass
class Draft:
    """An input's settings as `stated`, the `guesses` to add, and the `questions`. `readings` are the latest trial's.

    `last_start` is the latest `start_date` in its rows, but for strays, and `segments` are those that they name.
    """

    stated: Source
    setting: str
    guesses: Leaves = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    last_start: date | None = None
    segments: set[str] = field(default_factory=set)

    def take(self, readings: list[Reading]) -> bool:
        """Add what a trial found, and say whether there are new settings to try."""
        self.readings, is_first, before = readings, not self.problems, self._tried()
        proposed = {*self.guesses, *(key for question in self.questions for key in question.answers[0])}
        for problem in (problem for reading in readings for problem in reading.problems):
            if problem.answers:
                self._take_question(problem)
                continue
            new = {key: value for key, value in _leaves(problem.settings).items() if key not in proposed}
            for key, value in new.items():
                self._take_guess(key, value, before)
            if (is_first or new or not problem.settings) and problem not in self.problems:
                self.problems.append(problem)
        return self._tried() != before

    def _take_guess(self, key: Key, value: Any, tried: Leaves) -> None:
        """A guess about a column in question belongs to the answers that take the column as it was `tried`."""
        for question in self.questions:
            if _subjects({key: value}) & question.subjects:
                source = ("columns", key[1])
                for number, answer in enumerate(question.answers):
                    if answer.get(source, tried.get(source)) == tried.get(source):
                        question.answers[number] = _joined(answer, {key: answer.get(key, value)})
                return
        self.guesses.setdefault(key, value)

    def _take_question(self, problem: Problem) -> None:
        """Every setting of one column must stand or fall with the same answer."""
        answers = [_leaves(answer) for answer in problem.answers]
        # Blanks that a question has left come back in each trial.
        if any(len(answers) == 1 and _is_within(answers[0], question.answers[0]) for question in self.questions):
            return
        if any(problem.answers == earlier.answers for earlier in self.problems):
            return
        self.problems.append(problem)
        subjects = {subject for answer in answers for subject in _subjects(answer)}
        guessed = {key: value for key, value in self.guesses.items() if _subjects({key: value}) & subjects}
        self.guesses = {key: value for key, value in self.guesses.items() if key not in guessed}
        answers = [_joined(guessed, answer) for answer in answers]
        for question in self.questions:
            if question.subjects & subjects:
                question.causes.append(problem.cause)
                detailed = [_joined(question.answers[0], answer) for answer in answers]
                others = [each for each in question.answers[1:] if not any(_is_within(each, more) for more in detailed)]
                question.answers = [*detailed, *others]
                return
        self.questions.append(Question([problem.cause], answers))

    def _tried(self) -> Leaves:
        stated = _leaves(self.stated.model_dump(exclude_defaults=True))
        tried = _joined(stated, self.guesses, *(question.answers[0] for question in self.questions))
        return _joined(stated, {key: value for key, value in tried.items() if value not in _UNFILLED})

    @property
    def source(self) -> Source:
        """The settings with the guesses, and with the first answer to each question."""
        return Source(**_tree(self._tried()))

    def lines(self, unfilled: bool = True) -> list[str]:
        """YAML for the settings that gain a guess, each guess marked. Without `unfilled`, blanks are commented out."""
        changed = {key[0] for key in self.guesses}
        leaves = {k: v for k, v in _leaves(self.stated.model_dump(exclude_defaults=True)).items() if k[0] in changed}

        def write(branch: dict[str, Any], key: Key) -> list[str]:
            lines = []
            for name, value in branch.items():
                start = f"{'  ' * len(key)}{_flow(name)}:"
                below = _leaves({"": value}).values()
                start = "# " * (not unfilled and all(leaf in _UNFILLED for leaf in below)) + start
                if isinstance(value, dict):
                    lines += [start, *write(value, (*key, name))]
                else:
                    mark = "  # fill in" if value in _UNFILLED else "  # guess" * ((*key, name) in self.guesses)
                    lines.append(f"{start} {_flow(value)}{mark}")
            return lines

        return write(_tree(leaves | self.guesses), ())

    def question_lines(self) -> list[str]:
        """Each question as comments, with its answers."""
        lines = []
        for question in self.questions:
            said = textwrap.wrap(f"QUESTION. {' '.join(question.causes)}", 110, break_long_words=False)
            lines += [*(f"## {line}" for line in said), *question.lines()]
        return lines

    def error(self) -> InputError:
        """Every problem, and the settings to paste. What may quote a cell is for the terminal alone."""
        causes = [problem.instead or problem.cause for problem in self.problems]
        if not any(problem.private for problem in self.problems):
            return InputError("\n".join([*causes, *self._to_paste()]))
        hidden = [problem.cause for problem in self.problems if problem.instead]
        hint = "The settings to paste may quote a cell, so only the terminal shows them (`orsaflow check` does)."
        return InputError("\n".join([*causes, hint]), aside="\n".join([*hidden, *self._to_paste()]))

    def _to_paste(self) -> list[str]:
        """The study joins blocks of one name, and takes a dotted key. So this works under the input, or at the end."""
        lines = self.lines()
        for question in self.questions:
            subject = textwrap.shorten(question.causes[0].partition(": ")[2], 90, placeholder="...")
            lines += [f"## QUESTION: {subject}", *question.lines()]
        if not lines:
            return []
        choose = " For each question, remove the # before the lines of one answer." * bool(self.questions)
        opening = f"Under {self.setting}, beside `file:`, put the indented lines; or end the study with all these."
        return [opening + choose, f"{self.setting}:", *(f"    {line}" for line in lines)]
