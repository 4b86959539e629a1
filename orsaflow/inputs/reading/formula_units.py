"""Hold a formula against the units that the file states for its columns.

A formula must convert each such unit, and must not convert what the cells have converted already.
"""

import math

from orsaflow.core.messages import Note
from orsaflow.inputs.formulas import ARITHMETIC, Token
from orsaflow.inputs.reading.currencies import currency_named
from orsaflow.inputs.reading.operands import Formula, Operand
from orsaflow.inputs.reading.sheet import STORED_SHARE, Reading, Sheet
from orsaflow.inputs.reading.units import PAID_IN_A_YEAR, Stated, heading, is_yearly, span_named, stated_size
from orsaflow.inputs.reading.words import listed

# A year may have 14 monthly payments, or 220 working days.
_PERIOD_LEEWAY = (0.6, 1.2)


def check_units(formula: Formula, sheet: Sheet, reading: Reading) -> None:
    """Record a problem for each unit of the formula's numbers that it leaves unconverted, or converts twice."""
    if reading.layout.columns[formula.key].type != "number":
        return
    setting = f"{reading.setting}.formulas.{formula.key}"
    numbers = [each for place, each in formula.operands.items() if each.kind == "number" and _counts(formula, place)]
    numbers = list(dict.fromkeys(numbers))
    as_fractions = [each for each in numbers if _is_shown_as_per_cent(each, sheet, reading)]
    multipliers = _multipliers(formula.tokens)
    if as_fractions and 0.01 in multipliers:
        reading.ask(
            f"the cells of column {as_fractions[0].label} are shown as per cent, and are read as fractions "
            f"already: 50% is 0.5. Take the division by 100 out of {setting}."
        )
    for operand in numbers:
        _check_currencies(operand, formula, sheet, reading)
    sizes = [(each, stated_size(each.position, sheet)) for each in numbers if each not in as_fractions]
    stated = [(operand, size) for operand, size in sizes if size]
    periods = _periods(formula, numbers, [operand for operand, size in sizes if not size], sheet, reading)
    if 1 in multipliers or _convert_together(multipliers, [size for _, size in stated], [each for _, each in periods]):
        return
    for operand, unit in [*stated, *periods]:
        if not any(_converts(each, unit, (operand, unit) in periods) for each in multipliers):
            reading.ask(
                f"{unit.where} gives column {operand.label} another unit than ours, and {setting} does not convert "
                f"it. Multiply it there by {unit.factor:g}, or by 1 if the cells are right."
            )


def _counts(formula: Formula, place: int) -> bool:
    """Whether a column's number goes into the result, and is not only compared."""
    near = formula.tokens[max(place - 1, 0) : place + 2]
    is_compared = any(
        token.is_any("=", "==", "<>", "!=", "<", "<=", ">", ">=", "between", "in", "is") for token in near
    )
    return any(token.is_any(*ARITHMETIC) for token in near) or not is_compared


def _is_shown_as_per_cent(operand: Operand, sheet: Sheet, reading: Reading) -> bool:
    cells = [cell for cell in sheet.column(operand.position) if cell.strip("0.,")]
    shown = [cell.endswith(("%", STORED_SHARE)) for cell in cells]
    if any(shown) and not all(shown):
        reading.ask(f"only some cells of column {operand.label} have a per cent sign. Write them all one way.")
    return any(shown)


def _check_currencies(operand: Operand, formula: Formula, sheet: Sheet, reading: Reading) -> None:
    """Only a formula that can tell one row from another can convert several currencies."""
    currencies = sorted({found for cell in sheet.column(operand.position) if (found := currency_named(cell))})
    if len(currencies) > 1:
        said = f"the cells of column {operand.label} are in several currencies: {listed(currencies)}."
        if len(set(formula.operands.values())) > 1:
            reading.warn(
                Note(
                    "reading.formula_mixes_units",
                    "{finding} Check that {setting}.formulas.{column} converts each.",
                    finding=said,
                    setting=reading.setting,
                    column=formula.key,
                )
            )
        else:
            reading.ask(f"{said} Multiply each by its rate in {reading.setting}.formulas.{formula.key}.")


def _periods(
    formula: Formula, numbers: list[Operand], without_size: list[Operand], sheet: Sheet, reading: Reading
) -> list[tuple[Operand, Stated]]:
    """The columns that are for part of a year, where ours is for a whole one."""
    if reading.layout.columns[formula.key].unit != "a year":
        return []
    spans = {each: span_named(heading(each.position, sheet)) for each in numbers if not is_yearly(each.position, sheet)}
    # Another column without a unit of its own may be the number of payments in a year.
    return [
        (operand, Stated(PAID_IN_A_YEAR[span], f"the header {heading(operand.position, sheet)}"))
        for operand, span in spans.items()
        if span and all(other == operand or spans.get(other) for other in without_size)
    ]


def _multipliers(tokens: list[Token]) -> list[float]:
    """Each number in the formula, or its inverse where it divides."""
    numbers = [
        (float(token.text), sign.is_any("/"))
        for sign, token in zip([tokens[0], *tokens], tokens, strict=False)
        if token.kind == "number"
    ]
    return [1 / number if divides else number for number, divides in numbers if number]


def _converts(multiplier: float, unit: Stated, is_a_period: bool) -> bool:
    low, high = _PERIOD_LEEWAY if is_a_period else (0.999, 1.001)
    return low <= multiplier / unit.factor <= high


def _convert_together(multipliers: list[float], sizes: list[Stated], periods: list[Stated]) -> bool:
    """Whether one number does the work of several, as 0.12 does for a month's amount and a percentage."""
    whole = Stated(math.prod(unit.factor for unit in [*sizes, *periods]), "")
    return _converts(math.prod(multipliers), whole, bool(periods))
