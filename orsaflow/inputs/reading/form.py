"""The standard forms whose mappings we ship, as data/forms/*.yaml declares them."""

import re
from dataclasses import dataclass, field
from functools import cache, cached_property

from orsaflow.core.resources import documents
from orsaflow.inputs.reading.words import fold


@dataclass(frozen=True)
class Field:
    """One field of a form, and the `column` of ours that it feeds, if any.

    A file without the codes may head it with one of its `labels`. For a closed list, `codes` has the form's spellings
    of each of our codes, and `empty` those that mean none. Its numbers may be `per_cent`, with or without the sign.
    """

    column: str = ""
    labels: list[str] = field(default_factory=list)
    codes: dict[str, list[str]] = field(default_factory=dict)
    empty: list[str] = field(default_factory=list)
    per_cent: bool = False


@dataclass(frozen=True)
class Form:
    """A form that feeds an `input`. The pattern `code` finds a field's code in a header.

    A header is the form's if it has the `key`, one of the `amounts` or the `cic`, and `least_fields` that we use. It
    must then have the `needed` fields too. Those `stated_once` may be left empty below their first line.

    A form that is `joined` may have its positions, with their amounts, in one table and its assets, with their CIC, in
    another. They join on the key, less its `key_prefix`. The `portfolios` are the fields that tell an asset's
    positions apart. Sheets named like `other_sheets` are other templates, which use the same codes.

    A form may come as `json`, and `markup` is the remedy where it comes as XML.
    """

    name: str
    input: str
    code: str
    key: str
    amounts: list[str]
    cic: str
    markup: str
    fields: dict[str, Field]
    least_fields: int = 2
    needed: dict[str, str] = field(default_factory=dict)
    stated_once: list[str] = field(default_factory=list)
    joined: bool = False
    key_prefix: str = ""
    portfolios: list[str] = field(default_factory=list)
    other_sheets: str = ""
    json: bool = False

    @cached_property
    def _by_label(self) -> dict[str, str]:
        return {fold(label): code for code, each in self.fields.items() for label in each.labels}

    def code_in(self, header: str) -> str | None:
        """The code that a header holds."""
        found = re.search(self.code, header[:300], re.IGNORECASE)
        return found[1].upper() if found else None

    def field_of(self, header: str) -> str | None:
        """The field that a header names, by its code or by its label."""
        return self.code_in(header) or self._by_label.get(fold(header[:300]))

    def column_of(self, code: str | None) -> str:
        """Our column for a field; empty text if the field is not used."""
        return self.fields[code].column if code in self.fields else ""

    def is_header(self, codes: list[str | None]) -> bool:
        """Whether a row that names these fields is the header of one of the form's tables."""
        used = {code for code in codes if self.column_of(code)}
        return self.key in used and not used.isdisjoint([*self.amounts, self.cic]) and len(used) >= self.least_fields

    def is_other_template(self, sheet: str) -> bool:
        """Whether a sheet is named after another template."""
        return bool(self.other_sheets and re.search(self.other_sheets, sheet, re.IGNORECASE))


@cache
def forms() -> dict[str, Form]:
    """Each form, by the input that it feeds."""
    return {
        entry["input"]: Form(**entry | {"fields": {code: Field(**each) for code, each in entry["fields"].items()}})
        for entry in documents("data", "forms").values()
    }
