"""Find the file's columns that a formula names, and the type as which each is to be read."""

import re
from dataclasses import dataclass

from orsaflow.inputs.formulas import (
    ARITHMETIC,
    COMPARISONS,
    DATE_FUNCTIONS,
    NUMBER_FUNCTIONS,
    TEXT_FUNCTIONS,
    Token,
    tokens_of,
)
from orsaflow.inputs.layouts import Kind
from orsaflow.inputs.reading.guesses import profile
from orsaflow.inputs.reading.sheet import OPERAND, Reading, Sheet
from orsaflow.inputs.reading.words import fold, listed

_NOTHING = Token("sign", "")


@dataclass(frozen=True)
class Operand:
    """One of the file's columns, read as a number, a date or text."""

    position: int
    label: str
    kind: Kind

    @property
    def key(self) -> str:
        """Its name among our columns while the file is read, and in the message about a cell of it."""
        return f"{OPERAND}{self.kind} in column {self.label}"


@dataclass(frozen=True)
class Formula:
    """The formula for our column `key`. `operands` has the column of the file for each token that names one."""

    key: str
    tokens: list[Token]
    operands: dict[int, Operand]

    def is_a_span(self, place: int) -> bool:
        """Whether the column at this place is the number of days, months or years of an interval."""
        opening = place - 2 if _near(self.tokens, place - 1).is_any("(") else place - 1
        is_alone = opening == place - 1 or _near(self.tokens, place + 1).is_any(")")
        return is_alone and _near(self.tokens, opening).is_any("interval", "to_years", "to_months", "to_days")

    def compared_by_size(self) -> list[Operand]:
        """The columns that it asks to be above or below something, without saying what an empty cell means."""
        heeded = {
            operand.position
            for place, operand in self.operands.items()
            if _near(self.tokens, place + 1).is_any("is") or _near(self.tokens, place - 2).is_any("coalesce")
        }
        compared = [
            operand
            for place, operand in self.operands.items()
            if any(token.is_any("<", "<=", ">", ">=", "between") for token in self._around(place))
        ]
        return [operand for operand in dict.fromkeys(compared) if operand.position not in heeded]

    def _around(self, place: int) -> list[Token]:
        """The tokens on either side of a column, or of a function of it alone."""
        is_argument = _near(self.tokens, place - 1).is_any("(") and _near(self.tokens, place + 1).is_any(")")
        places = (place - 3, place + 2) if is_argument else (place - 1, place + 1)
        return [_near(self.tokens, each) for each in places]


def formulas_of(sheet: Sheet, reading: Reading) -> list[Formula]:
    """The study's formulas on this sheet's columns. One that names an unknown column is a problem."""
    formulas = []
    for key, text in reading.source.formulas.items():
        tokens, operands = tokens_of(text), {}
        for place, token in enumerate(tokens):
            if token.kind == "column":
                position = _position(token.text, key, sheet, reading)
                kind = _kind(tokens, place, reading.layout.columns[key].type, sheet, position)
                operands[place] = Operand(position, sheet.label(position), kind)
        formulas.append(Formula(key, tokens, operands))
    return formulas


def _position(name: str, key: str, sheet: Sheet, reading: Reading) -> int:
    if re.fullmatch(r"#[0-9]+", name) and 0 < int(name[1:]) <= len(sheet.header):
        return int(name[1:]) - 1
    same = [position for position, cell in enumerate(sheet.header) if cell == name]
    alike = same or [position for position, cell in enumerate(sheet.header) if fold(cell) == fold(name)]
    setting = f"{reading.setting}.formulas.{key}"
    if len(alike) > 1:
        raise reading.refusal(f'several columns are headed {name}. In {setting}, name one by place: "#{alike[0] + 1}".')
    if not alike:
        # Without a header, the first line of a list of people is about one of them.
        theirs = "" if reading.layout.personal else f" Its columns are: {listed(filter(None, sheet.header))}."
        raise reading.refusal(
            f"it has no column {name}, which {setting} names. Write a column between double quotation marks, as in "
            f"the header on line {sheet.header_line}, and a text between single ones.{theirs}"
        )
    return alike[0]


def _kind(tokens: list[Token], place: int, result: Kind, sheet: Sheet, position: int) -> Kind:
    """The type that the column's place in the formula needs, or else the one that its cells have."""
    before, after = _near(tokens, place - 1), _near(tokens, place + 1)
    is_called = before.is_any("(") and not _near(tokens, place - 3).is_any("interval")
    function = _near(tokens, place - 2) if is_called else _NOTHING
    found = profile(sheet, position)
    if before.is_any("||") or after.is_any("||", "like", "ilike") or function.is_any(*TEXT_FUNCTIONS):
        return "text"
    signs = [sign for sign in ARITHMETIC if sign not in ("+", "-")]
    if before.is_any(*signs) or after.is_any(*signs) or function.is_any(*NUMBER_FUNCTIONS):
        return "number"
    is_moved = after.is_any("+", "-") and _near(tokens, place + 2).is_any(
        "interval", "to_years", "to_months", "to_days"
    )
    if is_moved or function.is_any("year", "quarter", "month", "day", "last_day"):
        return "date"
    # An amount such as 150120 is also a date, so bare digits are one only in a formula about dates.
    is_about_dates = result == "date" or any(token.is_any(*DATE_FUNCTIONS, "date") for token in tokens)
    if found.year and (is_about_dates or not found.numeric or not found.cells[0].isdigit()):
        return "date"
    if _is_compared_with_text(tokens, place) or (len(tokens) == 1 and result in ("text", "code")):
        return "text"
    if not found.cells:
        return _kind_of_empty(before, after, result)
    is_counted = before.is_any("+", "-") or after.is_any("+", "-")
    mostly_numbers = sum(bool(re.search("[0-9]", cell)) for cell in found.cells) > len(found.cells) / 2
    return "number" if found.numeric or is_counted or (result == "number" and mostly_numbers) else "text"


def _kind_of_empty(before: Token, after: Token, result: Kind) -> Kind:
    """A column with no cell in its first rows is taken to be of the formula's own type."""
    if after.is_any("is"):
        return "text"
    if result == "date":
        return "number" if before.is_any("+", "-", "interval") else "date"
    return "text" if result in ("text", "code") and not after.is_any(*COMPARISONS) else "number"


def _is_compared_with_text(tokens: list[Token], place: int) -> bool:
    """As in `"Code" = 'A'`, `"Code" IN ('A', 'B')` and `CASE "Code" WHEN 'A'`."""
    following = place + 1
    while _near(tokens, following).is_any(*COMPARISONS, "not", "in", "(", "when"):
        following += 1
    is_subject = not _near(tokens, place + 1).is_any("when") or _near(tokens, place - 1).is_any("case")
    return is_subject and _near(tokens, following).kind == "text"


def _near(tokens: list[Token], place: int) -> Token:
    return tokens[place] if 0 <= place < len(tokens) else _NOTHING
