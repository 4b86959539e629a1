"""What is filed of the templates: templates.csv, with one fact a line, and what the insurer must still do."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from orsaflow.core.rules import rule_set
from orsaflow.core.settings import Rules
from orsaflow.core.spreadsheet import kept_as_text
from orsaflow.report.reporting_rows import reporting_rows
from orsaflow.report.reporting_rows.edition import Edition
from orsaflow.report.reporting_rows.line import Assumed, Lacking, Line
from orsaflow.store.tables import Tables
from orsaflow.study.model import Study

FLAT_FILE = "templates.csv"
_ENABLED_BY = {
    "S.02.01": "Add inputs.assets, or give position.assets",
    "S.05.01": "It follows the financial statements. Give their figures under ledger.lines",
    "S.23.01": "Add inputs.assets, or give position.assets",
}


class Fact(NamedTuple):
    """One cell of a filing, as the flat file has it."""

    template: str
    row: str
    column: str
    value: str


class OpenPoint(NamedTuple):
    """Some rows that the filing lacks or that rest on an assumption, and what to do about them."""

    template: str
    rows: str
    is_lacking: bool
    remedy: str


@dataclass(frozen=True)
class Submission:
    """A run's `templates`, and the `edition` in which they are filed. `other_rules` are not the law of its date."""

    templates: Mapping[str, Sequence[Line]]
    edition: Edition
    other_rules: bool = False

    @classmethod
    def of(cls, tables: Tables, study: Study) -> Self:
        """That of a run."""
        day = study.valuation_date
        other_rules = rule_set(day, study.rules).name != rule_set(day, Rules()).name
        return cls(reporting_rows(tables, study), Edition.of(study), other_rules)

    def variant(self, template: str) -> str | None:
        """The code under which a template is filed, if it is.

        A composite files S.28.02 in place of S.28.01, and a module without any exposure has no template.
        """
        if template == "S.28.01" and "S.28.02" in self.templates:
            return None
        if all(map(_shows_no_exposure, self.templates[template])):
            return None
        return self.edition.variant(template)

    def files(self, template: str, line: Line) -> bool:
        """Whether a line is in the flat file."""
        is_known = line.value is not None and not isinstance(line.source, Lacking)
        return is_known and self.variant(template) is not None and self.edition.has(line)

    def facts(self) -> Iterator[Fact]:
        """In the order of the templates and of their rows."""
        for template, lines in self.templates.items():
            for line in lines:
                if (variant := self.variant(template)) and self.files(template, line):
                    value = _written(line.value)
                    yield from (Fact(variant, line.row, column, value) for column in line.columns.split(", "))

    def as_csv(self) -> bytes:
        """The flat file, in UTF-8."""
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([Fact._fields, *self.facts()])
        return text.getvalue().encode()

    def open_points(self) -> list[OpenPoint]:
        """What the filing lacks, and then what it assumes."""
        absent = [name for name in _ENABLED_BY if name not in self.templates]
        found = [OpenPoint(name, "All", True, _ENABLED_BY[name]) for name in absent]
        if self.other_rules:
            remedy = "The figures follow rules.set, and not the law in force on the valuation date. Remove it to file"
            found.append(OpenPoint("All", "All", False, remedy))
        for template, lines in self.templates.items():
            rows: dict[str, dict[str, None]] = {}
            for line in lines:
                if self.variant(template) and self.edition.has(line) and isinstance(line.source, Assumed | Lacking):
                    rows.setdefault(line.source, {})[line.row] = None
            for source, its_rows in rows.items():
                found.append(OpenPoint(template, ", ".join(its_rows), isinstance(source, Lacking), source))
        return sorted(found, key=lambda point: not point.is_lacking)


def _shows_no_exposure(line: Line) -> bool:
    """Whether it is known, and no amount other than zero. A rate or an answer alone does not make a template."""
    has_amount = isinstance(line.value, int | float) and line.value != 0
    return not (has_amount or isinstance(line.source, Lacking))


def _written(value: Any) -> str:
    """Amounts to the cent, other numbers to ten decimals, and text on one line.

    >>> _written(-1234.5), _written(-1e-9), _written((0.00002, "number")), _written("=Bank\\nNorth")
    ('-1234.50', '0.00', '0.0000200000', "'=Bank North")
    """
    if isinstance(value, str):
        return str(kept_as_text(" ".join(value.split())))
    return f"{value[0]:z.10f}" if isinstance(value, tuple) else f"{value:z.2f}"
