"""Decide from all of a file's cells how it writes dates and numbers, or ask."""

from dataclasses import dataclass
from datetime import date
from typing import Generic, TypeVar

from orsaflow.inputs.reading.dates import ORDERS, Spelling, orders_that_fit
from orsaflow.inputs.reading.numbers import MARKS, Shape
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.typed_formats import SAS_DAY_ZERO
from orsaflow.inputs.reading.workbooks import EXCEL_DAY_ZERO

Meaning = TypeVar("Meaning")
# Cells that contradict their file are unreadable up to this share of those that prove it; beyond, the file is refused.
STRAY_SHARE = 0.02
# 1 January 1990 to Excel, and the year 2050 to SAS.
_BEYOND_SAS = 32_874


@dataclass(frozen=True)
class Seen(Generic[Meaning]):
    """One text of a column: what it may mean, how many cells hold it, and the first line that does."""

    key: str
    text: str
    meaning: Meaning
    cells: int
    line: int


def _place(seen: list[Seen[Meaning]]) -> str:
    first = min(seen, key=lambda each: each.line)
    return f"{first.key} on line {first.line:,}"


def fitting_orders(seen: list[Seen[Spelling]]) -> list[str]:
    """The orders that read the most cells, without those that read every cell as an earlier one does."""
    fits = orders_that_fit([(each.meaning, each.cells) for each in seen])
    best = [order for order in ORDERS if fits and fits[order] == max(fits.values())]
    if len(best) > 1 and "year_first" in best:
        best.remove("year_first")
    alike = all(each.meaning.under(best[0]) == each.meaning.under(best[-1]) for each in seen) if best else False
    return best[:1] if alike else best


def date_order(seen: list[Seen[Spelling]], siblings: set[str], reading: Reading) -> str | None:
    """The study's order, else the one that the file proves, else the one that the input's other files prove."""
    ordered = [each for each in seen if each.meaning.readings and "any" not in each.meaning.readings]
    if not ordered:
        return None
    if reading.source.dates in ORDERS:
        return reading.source.dates
    best = fitting_orders(ordered)
    against = [each for each in ordered if best[0] not in each.meaning.readings]
    if against:
        other = min(against[0].meaning.readings, key=list(ORDERS).index)
        proof = [each for each in ordered if best[0] in each.meaning.readings and other not in each.meaning.readings]
        if sum(each.cells for each in against) > STRAY_SHARE * sum(each.cells for each in proof):
            reading.ask(
                f"its dates are in two orders: {_place(proof)} can only be {best[0].replace('_', ' ')}, and "
                f"{_place(against)} only {other.replace('_', ' ')}. Export them again as YYYY-MM-DD, or say which is "
                "right, to set the other rows aside.",
                dates=best[0],
            )
            return best[0]
    if len(best) > 1 and len(siblings) == 1 and siblings < set(best):
        return min(siblings)
    if len(best) > 1:
        differing = [each for each in ordered if each.meaning.under(best[0]) != each.meaning.under(best[1])]
        reading.ask(
            f"no date shows whether the day or the month comes first: {_place(differing)} could be either. "
            "Say day_first or month_first.",
            dates="day_first",
        )
    return best[0]


def check_half_converted(seen: list[Seen[Spelling]], reading: Reading) -> None:
    """Excel, opening dates of another country, swaps those whose day is 12 or less and leaves the rest as text."""
    for key in dict.fromkeys(each.key for each in seen):
        column = [each for each in seen if each.key == key and each.meaning.readings]
        real = [each.meaning.readings["any"] for each in column if "any" in each.meaning.readings]
        texts = [each for each in column if "any" not in each.meaning.readings]
        never_both = not any({"day_first", "month_first"} <= each.meaning.readings.keys() for each in texts)
        if len(real) >= 3 and len(texts) >= 3 and never_both and 1 < max(day.day for day in real) <= 12:
            reading.ask(
                f"{key} has real dates, all with a day up to 12, and text for the later days ({_place(texts)}). "
                "Excel has swapped the days and months of the real ones. Use the file from which the workbook was made."
            )


def day_zero(seen: list[Seen[Spelling]], sheet: Sheet, reading: Reading) -> dict[str, date]:
    """For each column whose day numbers are to be read as dates, the day from which they count."""
    numbers = [each for each in seen if each.meaning.day_number is not None]
    stated = {"excel": EXCEL_DAY_ZERO, "sas": SAS_DAY_ZERO}.get(reading.source.dates or "")
    if stated or sheet.day_zero:
        zero = SAS_DAY_ZERO if stated == SAS_DAY_ZERO else sheet.day_zero or EXCEL_DAY_ZERO
        return {each.key: zero for each in numbers}
    # Among written dates, a few bare numbers are faults.
    balance: dict[str, int] = {}
    for each in seen:
        sign = 1 if each.meaning.day_number is not None else -bool(each.meaning.readings)
        balance[each.key] = balance.get(each.key, 0) + sign * each.cells
    numbers = [each for each in numbers if balance[each.key] > 0]
    # Only an end can lie beyond 2050, so a start that does is Excel's.
    starts = [each for each in numbers if each.key in ("birth_date", "start_date")]
    late = sum(each.cells for each in starts if (each.meaning.day_number or 0) > _BEYOND_SAS)
    if numbers and late <= STRAY_SHARE * sum(each.cells for each in starts):
        reading.ask(
            f"{_place(numbers)} is a bare number. If it counts days, say whether as excel (from 1900) or as sas "
            "(from 1960); if it is a year or an age, export the whole date.",
            dates="excel",
        )
    return {each.key: EXCEL_DAY_ZERO for each in numbers}


def decimal_mark(key: str, seen: list[Seen[Shape]], sheet: Sheet, reading: Reading) -> str:
    """The mark under which to read a column's numbers such as 1,234: as it shows, else as the other columns do."""
    if reading.source.decimal:
        return MARKS[reading.source.decimal]
    doubtful = [each for each in seen if each.key == key and each.meaning.ambiguous]
    if not doubtful:
        return "."
    for evidence in ([each for each in seen if each.key == key], seen):
        proofs = {mark: [each for each in evidence if each.meaning.proves == mark] for mark in ".,"}
        cells = {mark: sum(each.cells for each in proof) for mark, proof in proofs.items()}
        if min(cells.values()) > STRAY_SHARE * max(cells.values()):
            reading.ask(
                f"{_place(proofs['.'])} has a decimal point and {_place(proofs[','])} a decimal comma, so "
                f"{_place(doubtful)} could have either. Write them all one way, or say point or comma.",
                decimal="comma",
            )
        if any(cells.values()):
            return max(cells, key=cells.__getitem__)
    marks = {mark for each in doubtful for mark in ".," if mark in each.text}
    if reading.layout.columns[key].type == "integer" and len(marks) == 1:
        return "," if marks == {"."} else "."
    if sheet.separator != "," or marks != {"."}:
        reading.ask(
            f"{_place(doubtful)} is written like 1{min(marks)}234, and no number shows whether that is a decimal mark "
            "or separates thousands. Say which is the decimal mark: point or comma.",
            decimal="comma",
        )
    return "."
