"""An evaluator of EIOPA's validation rules, for the facts of templates.csv.

A rule is an expression over cells, such as `{t: S.02.01.01.01, r: R1000, dv: 0} i= {...} i- {...}`. Its scope
supplies the rows or columns that it leaves out. `dv` is the value of a missing cell, and without one the rule does not
run. An operator with an `i` allows for the rounding of each fact. As in XBRL, a rule runs only where it meets a fact.
"""

import csv
import gzip
import math
import operator
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from typing import NamedTuple

from harness import outside

MODULES = {"quarterly": "qrs", "yearly": "ars"}
CONTENTS = "S.01.01"
# What the filing tool answers in S.01.01 for each template that is filed: "reported".
ANSWERS = {
    "S.02.01": ("R0030", "s2c_CN:x1"),
    "S.05.01": ("R0110", "s2c_CN:x1"),
    "S.12.01": ("R0220", "s2c_CN:x1"),
    "S.17.01": ("R0290", "s2c_CN:x1"),
    "S.23.01": ("R0410", "s2c_CN:x1"),
    "S.25.01": ("R0460", "s2c_CN:x59"),
    "S.26.01": ("R0500", "s2c_CN:x1"),
    "S.26.02": ("R0510", "s2c_CN:x1"),
    "S.26.03": ("R0520", "s2c_CN:x1"),
    "S.26.04": ("R0530", "s2c_CN:x1"),
    "S.28.01": ("R0580", "s2c_CN:x1"),
    "S.28.02": ("R0590", "s2c_CN:x1"),
}


class UnreadableError(Exception):
    """The rule has a construct that this evaluator does not know."""


class NoValueError(Exception):
    """A cell without a default is missing."""


# Numbers


class Interval(NamedTuple):
    """A value, and the least and the most that it may have been before rounding."""

    value: float
    low: float
    high: float

    @classmethod
    def exactly(cls, value):
        return cls(value, value, value)

    @classmethod
    def as_written(cls, text):
        half = 0.5 * 10 ** -len(text.partition(".")[2])
        return cls(float(text), float(text) - half, float(text) + half)


def combined(operation, left, right):
    ends = [operation(a, b) for a in (left.low, left.high) for b in (right.low, right.high)]
    return Interval(operation(left.value, right.value), min(ends), max(ends))


def flattened(arguments):
    return [each for argument in arguments for each in (argument if isinstance(argument, list) else [argument])]


def endwise(function):
    """A function of several intervals that rises with each."""
    return lambda *arguments: Interval(*map(function, zip(*flattened(arguments) or [(0, 0, 0)], strict=True)))


def power(base, numerator, denominator):
    return Interval(*(max(end, 0) ** (numerator.value / denominator.value) for end in base))


def absolute(number):
    ends = abs(number.low), abs(number.high)
    return Interval(abs(number.value), 0 if number.low < 0 < number.high else min(ends), max(ends))


def lei_checksum(code):
    remainder = 0
    for character in code:
        remainder = (remainder * (10 if character.isdigit() else 100) + int(character, 36)) % 97
    return remainder == 1


ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
EXACT = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
WITHIN_ROUNDING = {
    "i=": lambda a, b: a.low <= b.high and b.low <= a.high,
    "i!=": lambda a, b: a.low > b.high or b.low > a.high,
    "i<=": lambda a, b: a.low <= b.high,
    "i>=": lambda a, b: a.high >= b.low,
}
FUNCTIONS = {
    "true": lambda: True,
    "false": lambda: False,
    "not": operator.not_,
    "isnull": lambda value: value is None or value == [],
    "isum": endwise(math.fsum),
    "imin": endwise(min),
    "imax": endwise(max),
    "iabs": absolute,
    "abs": absolute,
    "exp": power,
    "matches": lambda text, pattern: text is not None and re.search(pattern, text) is not None,
    "substring": lambda text, start: text[int(start.value) - 1 :],
    "leichecksum": lei_checksum,
    "custommargingreaterthanorequal": lambda a, b, margin: a.value >= b.value - margin.value,
}


def compared(symbol, left, right):
    if left is None or right is None:
        return False
    if symbol in WITHIN_ROUNDING:
        return WITHIN_ROUNDING[symbol](left, right)
    return EXACT[symbol](*(side.value if isinstance(side, Interval) else side for side in (left, right)))


# Reading an expression


class Cell(NamedTuple):
    """What stands between braces: some cells of a table, or any fact of a metric."""

    table: str | None
    metric: str | None
    rows: list[str]
    columns: list[str]
    default: str | None
    is_sequence: bool
    is_an_estimate: bool  # under Article 112, which only an insurer with an internal model files

    @classmethod
    def read(cls, text):
        _, *parts = re.split(r"[{,]\s*(\w+):\s*", text[:-1])
        fields = dict(zip(parts[::2], parts[1::2], strict=True))
        article_112 = re.fullmatch(r"dim\(this\(\), ?\[s2c_dim:AO\]\) = \[s2c_AO:(x\d)\]", fields.get("filter", ""))
        if fields.keys() - {"t", "m", "r", "c", "z", "dv", "seq", "filter"} or ("filter" in fields and not article_112):
            raise UnreadableError(text)
        return cls(
            table=fields.get("t"),
            metric=fields.get("m", "").strip("[]") or None,
            rows=re.findall(r"R\d+", fields.get("r", "")),
            columns=re.findall(r"C\d+", fields.get("c", "")),
            default=fields.get("dv"),
            is_sequence=fields.get("seq") == "True",
            is_an_estimate=bool(article_112) and article_112[1] != "x0",
        )


class Parser:
    """Turns an expression into a function of another, which gives the value of each cell."""

    TOKEN = re.compile(r'"[^"]*"|\{[^{}]*\}|\[[^\]]*\]|i?(?:[<>!]=|[-+*/=<>])|\d+(?:\.\d+)?|\w+|\S')

    def __init__(self, expression):
        self.tokens = self.TOKEN.findall(expression)[::-1]

    def whole(self):
        parsed = self.expression()
        if self.tokens:
            raise UnreadableError(self.tokens[-1])
        return parsed

    def take(self, *wanted):
        return self.tokens.pop() if self.tokens and self.tokens[-1] in wanted else None

    def expect(self, wanted):
        if not self.take(wanted):
            raise UnreadableError(f"no {wanted}")

    def expression(self):
        if not self.take("if"):
            return self.joined("or", any, lambda: self.joined("and", all, self.comparison))
        condition = self.expression()
        self.expect("then")
        if_so = self.expression()
        self.expect("else")
        if_not = self.expression()
        return lambda cells: if_so(cells) if condition(cells) else if_not(cells)

    def joined(self, word, holds, operand):
        operands = [operand()]
        while self.take(word):
            operands.append(operand())
        return operands[0] if len(operands) == 1 else lambda cells: holds(each(cells) for each in operands)

    def comparison(self):
        left = self.terms()
        if not (symbol := self.take(*EXACT, *WITHIN_ROUNDING)):
            return left
        right = self.terms()
        return lambda cells: compared(symbol, left(cells), right(cells))

    def terms(self):
        return self.chain(("+", "-", "i+", "i-"), lambda: self.chain(("*", "/", "i*", "i/"), self.atom))

    def chain(self, symbols, operand):
        first = operand()
        rest = []
        while symbol := self.take(*symbols):
            rest.append((ARITHMETIC[symbol[-1]], operand()))

        def value(cells):
            result = first(cells)
            for operation, each in rest:
                result = combined(operation, result, each(cells))
            return result

        return value

    def atom(self):
        token = self.tokens.pop()
        if token == "(":
            inner = self.expression()
            self.expect(")")
            return inner
        if token == "-":
            negated = self.atom()
            return lambda cells: combined(operator.sub, Interval.exactly(0), negated(cells))
        if token[0] == "{":
            return lambda cells: cells[token]
        if token[0] in '"[':
            return lambda cells: token[1:-1]
        if token[0].isdigit():
            return lambda cells: Interval.exactly(float(token))
        return self.call(token)

    def call(self, name):
        if name.lower() not in FUNCTIONS:
            raise UnreadableError(name)
        self.expect("(")
        arguments = []
        while not self.take(")"):
            arguments.append(self.expression())
            self.take(",")
        return lambda cells: FUNCTIONS[name.lower()](*(argument(cells) for argument in arguments))


# The model, and a filing against it


@cache
def model_table(version, name):
    with gzip.open(outside(f"real/dpm/{version}/{name}.csv.gz"), "rt", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def metrics(version, module):
    """Each cell of a module, by its template's variant, its row and its column, with its metric."""
    tables = {row["table"] for row in model_table(version, "tables") if MODULES[module] in row["modules"].split()}
    return {
        (cell["table"][:10], cell["row"], cell["column"]): re.match(r"MET\(([^)]*)\)", cell["signature"])[1]
        for cell in model_table(version, "cells")
        if cell["table"] in tables
    }


@dataclass
class Verdict:
    """The rules on a filing's templates, by what became of them, and its cells that the model does not have."""

    unknown_cells: list
    rules: dict = field(default_factory=lambda: defaultdict(list))

    def failed(self, severity):
        return self.rules[f"failed {severity}"]

    @property
    def counts(self):
        return Counter({outcome: len(names) for outcome, names in self.rules.items()})


class Filing:
    """The facts of a flat file, in one version and one module."""

    def __init__(self, flat_file, version, module):
        self.version, self.module = version, module
        self.metrics = metrics(version, module)
        facts = list(csv.DictReader(flat_file.splitlines()))
        self.facts = {(fact["template"], fact["row"], fact["column"]): fact["value"] for fact in facts}
        assert len(self.facts) == len(facts), "a cell is written twice"
        self.templates = {variant[:7] for variant, _, _ in self.facts}
        self.answers = dict(ANSWERS[template] for template in self.templates)

    def verdict(self):
        verdict = Verdict([cell for cell in self.facts if cell not in self.metrics])
        for rule in model_table(self.version, "rules"):
            severity = re.search(rf"\b{MODULES[self.module]}:(\w+)", rule["severity_and_modules"])
            if severity and rule["deactivated"] == "no" and rule["in_xbrl"] == "yes" and self._concerns(rule):
                outcome = self._outcome(rule)
                verdict.rules[f"failed {severity[1].lower()}" if outcome == "failed" else outcome].append(rule["rule"])
        return verdict

    def _concerns(self, rule):
        """Whether it names only templates that are filed, or a metric of which there is a fact."""
        text = rule["expression"]
        named = set(re.findall(r"\{t: ?(\w+\.\d\d\.\d\d)", text))
        if not named:
            return any(self.metrics.get(cell) in re.findall(r"m: \[(.*?)\]", text) for cell in self.facts)
        answers = set(re.findall(rf"t: ?{CONTENTS}[.\d]*, r: (R\d+)", text))
        return named != {CONTENTS} and named <= {CONTENTS, *self.templates} and answers <= self.answers.keys()

    def _outcome(self, rule):
        try:
            if rule["where"]:
                raise UnreadableError(rule["where"])
            holds = Parser(rule["expression"]).whole()
            cells = {token: Cell.read(token) for token in Parser(rule["expression"]).tokens if token[0] == "{"}
            results = [holds(values) for values in self._cases(cells, rule["scope"])]
        except UnreadableError:
            return "unreadable"
        if not results:
            return "no fact"
        return "passed" if all(results) else "failed"

    def _cases(self, cells, scope):
        """The cells' values, at each place where the rule runs."""
        if of_metric := {cell.metric for cell in cells.values() if cell.metric}:
            if len(of_metric) > 1:
                raise UnreadableError(of_metric)
            found = (place for place in self.facts if self.metrics.get(place) in of_metric)
            yield from (dict.fromkeys(cells, self._fact(place)) for place in found)
            return
        within = Cell.read(scope.removeprefix("scope(").removesuffix(")")) if scope else None
        for row, column in product((within and within.rows) or [None], (within and within.columns) or [None]):
            facts = {token: self._facts_in(cell, row, column) for token, cell in cells.items()}
            if any(facts[token] for token, cell in cells.items() if not cell.table.startswith(CONTENTS)):
                try:
                    yield {token: _value(cell, facts[token]) for token, cell in cells.items()}
                except NoValueError:
                    continue

    def _facts_in(self, cell, row, column):
        if cell.table.startswith(CONTENTS):
            return [self.answers[each] for each in cell.rows]
        places = list(product([cell.table[:10]], cell.rows or [row], cell.columns or [column]))
        if any(None in place for place in places):
            raise UnreadableError(cell)
        return [] if cell.is_an_estimate else [self._fact(place) for place in places if place in self.facts]

    def _fact(self, place):
        """The first letter of a metric tells amounts and percentages from texts and members of a list."""
        is_number = self.metrics[place].partition(":")[2][0] in "mpri"
        return Interval.as_written(self.facts[place]) if is_number else self.facts[place]


def _value(cell, facts):
    if facts:
        return facts if cell.is_sequence else facts[0]
    if cell.default is None:
        raise NoValueError
    if cell.default == "emptySequence()":
        return [] if cell.is_sequence else None
    return cell.default if cell.default == "[Default]" else Interval.exactly(float(cell.default))
