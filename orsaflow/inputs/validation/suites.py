"""The rules of each input, as expectations/*.yaml states them. docs/methods/quality.md describes the format."""

import re
from dataclasses import dataclass, field
from datetime import date
from functools import cache, reduce
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, model_validator

from orsaflow.core.resources import documents
from orsaflow.core.sql import identifier
from orsaflow.inputs.layouts import Layout, layouts

Dimension = Literal["relevance", "accuracy", "exhaustiveness"]
Severity = Literal["stop", "quarantine", "out_of_period", "warning", "info"]

DIMENSIONS: tuple[Dimension, ...] = get_args(Dimension)
REJECTING: tuple[Severity, ...] = ("stop", "quarantine")
READABLE = "cells_are_readable"

_SETTING = re.compile(r"\$([a-z_]+(?:\.[a-z_]+)*)")


class Rule(BaseModel):
    """One expectation of a row. It has one check: `holds`, `between`, `filled` or `unique`.

    A rule with a `status` sets that column of codes against the row's dates. One that is `misread` fails only where
    the file as a whole seems to be misread. Their notes give the amounts of the rows that fail, as do those of a rule
    that is `sized`. Such a warning can reach the board, and so has a `headline`: an entry of the catalogues.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str
    dimension: Dimension
    expect: str
    column: str = ""
    severity: Severity = "quarantine"
    where: str = "true"
    holds: str | None = None
    between: tuple[float | None, float | None] | None = None
    filled: bool = False
    unique: list[str] = []
    then: dict[str, str | None] = {}
    effect: str = ""
    remedy: str = ""
    status: str = ""
    misread: bool = False
    sized: bool = False
    headline: str = ""

    @model_validator(mode="after")
    def _is_complete(self) -> "Rule":
        if sum(map(bool, (self.holds, self.between, self.filled, self.unique))) != 1:
            raise ValueError(f"{self.name} needs exactly one of holds, between, filled and unique")
        if (self.between or self.filled) and not self.column:
            raise ValueError(f"{self.name} needs a column")
        if self.then and (self.unique or self.sets_aside or not self.effect):
            raise ValueError(f"{self.name}: `then` needs an `effect`, and a rule that keeps the row and reads it alone")
        if self.severity in REJECTING and not self.remedy:
            raise ValueError(f"{self.name} needs a remedy")
        if self.gives_amounts and self.severity == "warning" and not self.headline:
            raise ValueError(f"{self.name} needs a headline")
        return self

    @property
    def sets_aside(self) -> bool:
        """Whether a row that fails is kept from the models."""
        return self.severity not in ("warning", "info")

    @property
    def gives_amounts(self) -> bool:
        """Whether a failure is reported with the amounts of its rows."""
        return self.sized or self.misread or bool(self.status)

    @property
    def fails(self) -> str:
        """SQL that is true for a row that fails, and else false or empty. Repeats are found apart."""
        if self.between:
            bounds = zip((">=", "<="), self.between, strict=True)
            holds = " AND ".join(f"{identifier(self.column)} {sign} {at}" for sign, at in bounds if at is not None)
        else:
            holds = self.holds or f"{identifier(self.column)} IS NOT NULL"
        return f"(({self.where}) AND NOT ({holds}))"


@dataclass(frozen=True)
class Suite:
    """An input's rules. `read_as` gives the value that they, and the models, see in a column.

    `amounts` are what a row stands for in money, each under its name in a sentence.
    """

    name: str
    rules: list[Rule]
    read_as: dict[str, str] = field(default_factory=dict)
    amounts: dict[str, str] = field(default_factory=dict)

    @property
    def settings(self) -> list[str]:
        """The study's keys that its SQL names, as `$key`."""
        texts = [*self.read_as.values()]
        for rule in self.rules:
            texts += [rule.where, rule.holds or "", *filter(None, rule.then.values())]
        return sorted(set(_SETTING.findall(" ".join(texts))))

    @property
    def is_strict(self) -> bool:
        """Whether the input is a technical table that cannot do without any of its rows."""
        return any(rule.name == READABLE and rule.severity == "stop" for rule in self.rules)


def bind(sql: str, study: Any) -> str:
    """The SQL with each `$key` replaced by the study's value. A pair is a list, whose first item is `[1]`."""
    return _SETTING.sub(lambda key: _constant(reduce(getattr, key[1].split("."), study)), sql)


def _constant(value: Any) -> str:
    if isinstance(value, date):
        return f"DATE '{value.isoformat()}'"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_constant, value))}]"
    if value is None or isinstance(value, int | float):
        return "NULL" if value is None else f"({value})"
    raise TypeError(f"a suite can use dates and numbers of the study, not {type(value).__name__}")


@cache
def suite(name: str) -> Suite:
    """The suite of an input, or of the reconciliation."""
    return parse(name, documents("expectations").get(name, {}), layouts().get(name))


def parse(name: str, document: dict[str, Any], layout: Layout | None = None) -> Suite:
    """A suite from its YAML document, after the rules that follow from the input's layout."""
    if unknown := set(document) - {"any_failure_stops", "read_as", "amounts", *DIMENSIONS}:
        raise ValueError(f"the suite of {name} has unknown keys: {sorted(unknown)}")
    rules = _layout_rules(layout) if layout else []
    for dimension in DIMENSIONS:
        rules += [Rule(name=key, dimension=dimension, **rule) for key, rule in (document.get(dimension) or {}).items()]
    if len({rule.name for rule in rules}) < len(rules):
        raise ValueError(f"the suite of {name} gives two rules one name")
    if document.get("any_failure_stops"):
        rules = [rule.model_copy(update={"severity": "stop"}) if rule.severity in REJECTING else rule for rule in rules]
    return Suite(name, rules, document.get("read_as", {}), document.get("amounts", {}))


def _layout_rules(layout: Layout) -> list[Rule]:
    readable = Rule(
        name=READABLE,
        dimension="accuracy",
        expect="Every cell can be read as its column's type.",
        holds="unreadable IS NULL",
        remedy=f"Correct the cells, or say how to read them in their file's block of inputs.{layout.name}.",
    )
    return [readable] + [
        Rule(
            name=f"{key}_is_filled",
            dimension="exhaustiveness",
            expect=f"Every row has its {key.replace('_', ' ')}.",
            column=key,
            filled=True,
            remedy="Fill the cell, or remove the row.",
        )
        for key, column in layout.columns.items()
        if column.required
    ]
