"""The language of an input's `formulas`: arithmetic, conditions and dates, on the columns of one row.

A formula is written as an expression of SQL, but the user's text is never run. It is split into tokens, each of which
must be a column, a constant, or one of the words and signs below. So it can hold no query, and reach no file.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

LONGEST = 2_000

ARITHMETIC = ("+", "-", "*", "/", "//", "%", "^")
COMPARISONS = ("=", "==", "<>", "!=", "<", "<=", ">", ">=")
NUMBER_FUNCTIONS = ("abs", "round", "floor", "ceil", "sqrt", "exp", "ln", "pow", "power", "sign")
CHOICE_FUNCTIONS = ("if", "coalesce", "nullif", "least", "greatest")
TEXT_FUNCTIONS = ("upper", "lower", "trim", "left", "right", "substr", "substring", "concat", "replace", "contains")
_PARTS_OF_DATES = ("year", "quarter", "month", "day")
_SPANS = ("to_years", "to_months", "to_days")
DATE_FUNCTIONS = (*_PARTS_OF_DATES, *_SPANS, "make_date", "last_day", "date_add", "date_diff", "date_sub", "date_trunc")
FUNCTIONS = (*NUMBER_FUNCTIONS, *CHOICE_FUNCTIONS, *TEXT_FUNCTIONS, *DATE_FUNCTIONS)
_CONDITION_WORDS = ("case", "when", "then", "else", "end", "and", "or", "not", "in", "is", "between", "like", "ilike")
_DATE_WORDS = ("date", "interval", "years", "months", "week", "weeks", "days", "year", "month", "day")
_WORDS = (*_CONDITION_WORDS, *_DATE_WORDS, "null", "true", "false", "cast", "as", "integer", "int", "double")

_TOKEN = re.compile(
    r"""\s*(?:
        "(?P<column>(?:[^"]|"")+)"
        | '(?P<text>(?:[^']|'')*)'
        | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)(?![\w.])
        | (?P<name>[^\W\d]\w*)
        | (?P<sign><>|!=|<=|>=|==|\|\||//|::|[-+*/%^=<>(),])
    )""",
    re.VERBOSE,
)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(,0[0-9]{2}|\.000)(?![0-9])")
_QUERY_WORDS = ("select", "from", "with", "values", "table", "over", "union")


@dataclass(frozen=True)
class Token:
    """A part of a formula. A `word` is a keyword or a function, in lower case."""

    kind: Literal["column", "text", "number", "word", "sign"]
    text: str

    def is_any(self, *texts: str) -> bool:
        """Whether it is one of these words or signs."""
        return self.kind in ("word", "sign") and self.text in texts


def tokens_of(formula: str) -> list[Token]:
    """The formula's parts. Raises ValueError, with a remedy, for anything that is not of the language.

    >>> [token.text for token in tokens_of('round("Share (%)" / 100, 2)')]
    ['round', '(', 'Share (%)', '/', '100', ',', '2', ')']
    """
    formula = formula.strip()
    if not 0 < len(formula) <= LONGEST:
        raise ValueError(f"a formula has from 1 to {LONGEST:,} characters")
    tokens, place = [], 0
    while place < len(formula):
        found = _TOKEN.match(formula, place)
        if not found or "\0" in found[0] or formula[place:].lstrip().startswith(("--", "/*")):
            raise ValueError(
                f'the formula cannot be read from `{formula[place:].strip()[:20]}`; write a column as "Its name", '
                "a text as 'text' and a number as 1234.5"
            )
        if found["number"] and (thousands := _THOUSANDS.match(formula, found.start("number"))):
            raise ValueError(f"the formula's {thousands[0]} may have a separator of thousands; write it without one")
        place = found.end()
        tokens.append(_token(found, is_called=formula[place:].lstrip().startswith("(")))
    _check_brackets(tokens)
    return tokens


def _token(found: re.Match[str], is_called: bool) -> Token:
    if found["column"] and is_called:
        raise ValueError(f'a formula cannot call "{found["column"]}"; put an operator before the bracket')
    if found["column"]:
        return Token("column", found["column"].replace('""', '"'))
    if found["text"] is not None:
        return Token("text", found["text"].replace("''", "'"))
    if found["number"]:
        return Token("number", found["number"])
    if found["sign"]:
        return Token("sign", found["sign"])
    name = found["name"]
    if name.lower() in _WORDS or (is_called and name.lower() in FUNCTIONS):
        return Token("word", name.lower())
    if name.lower() in _QUERY_WORDS:
        raise ValueError(f"a formula works on one row, and cannot hold a query ({name}); use the file's own columns")
    if is_called:
        raise ValueError(f"a formula cannot call {name}; its functions are {', '.join(FUNCTIONS)}")
    return Token("column", name)


def _check_brackets(tokens: list[Token]) -> None:
    """A formula is one expression, so it cannot close a bracket that it has not opened."""
    depth = 0
    for token in tokens:
        depth += token.is_any("(") - token.is_any(")")
        if depth < 0:
            break
        if depth == 0 and token.is_any(","):
            raise ValueError("the formula has a comma outside any bracket; write decimals with a point")
    if depth:
        raise ValueError("the formula's brackets do not match; close each one that it opens")


def check_one_factor(formulas: Mapping[Any, str], scale: Mapping[Any, float]) -> None:
    """Raise ValueError for a column with a formula and a scale, which may well hold the same factor."""
    if twice := [key for key in formulas if scale.get(key, 1) != 1]:
        raise ValueError(f"{twice[0]} has a formula and a scale; keep the factor in the formula alone")
