"""Decide from all of a file's cells how it writes dates and numbers, or ask."""

import re
from dataclasses import dataclass, replace
from datetime import date
from typing import Generic, TypeVar

from orsaflow.inputs.reading.dates import DAY_ZEROS, ORDERS, Spelling, from_day_number, read_date
from orsaflow.inputs.reading.numbers import MARKS, Shape
from orsaflow.inputs.reading.sheet import Reading, Sheet

Meaning = TypeVar("Meaning")
# Cells that contradict their file are unreadable up to this share of those that prove it; beyond, the file is refused.
STRAY_SHARE = 0.02
# 1 January 1990 to Excel, and the year 2050 to SAS.
_BEYOND_SAS = 32_874
_STARTS = ("birth_date", "start_date")
_EITHER_MARK = ({"decimal": "comma"}, {"decimal": "point"})
_YEAR, _MONTH = r"(19|20)\d\d", "(0[1-9]|1[0-2])"
_PARTS_OF_DATES = {
    "years": _YEAR,
    "ages or durations": r"\d\d?|1[01]\d",
    "years and months": _YEAR + _MONTH,
    "months and years": f"({_MONTH}|[1-9]){_YEAR}",
}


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
    fits = {order: sum(each.cells for each in seen if order in each.meaning.readings) for order in ORDERS}
    best = [order for order in ORDERS if fits[order] == max(fits.values()) > 0]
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
            reading.choose(
                f"its dates are in two orders: {_place(proof)} can only be {best[0].replace('_', ' ')}, and "
                f"{_place(against)} only {other.replace('_', ' ')}. Export them again as YYYY-MM-DD, or say which is "
                "right, to set the other rows aside.",
                {"dates": best[0]},
                {"dates": other},
            )
            return best[0]
    if len(best) > 1 and len(siblings) == 1 and siblings < set(best):
        return min(siblings)
    if len(best) > 1:
        differing = [each for each in ordered if each.meaning.under(best[0]) != each.meaning.under(best[1])]
        reading.choose(
            f"no date shows whether the day or the month comes first: {_place(differing)} could be either. "
            "Say day_first or month_first.",
            *({"dates": order} for order in best),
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


def bare_numbers(column: list[Seen[Spelling]], reading: Reading) -> list[Seen[Spelling]]:
    """A column's spellings, with its bare numbers judged together: as seconds, as parts of dates, or as strays."""
    filled = [each for each in column if not each.meaning.empty]

    def nearly_all(form: str, share: float = 1 - STRAY_SHARE) -> bool:
        fitting = sum(each.cells for each in filled if re.fullmatch(form, each.meaning.digits))
        return fitting > 0 and fitting >= share * sum(each.cells for each in filled)

    def counted(each: Seen[Spelling], ticks: int) -> Seen[Spelling]:
        days, rest = divmod(int(each.meaning.digits), ticks)
        midnight = ticks > 1 and rest * 24 / ticks in (21, 22, 23)  # a European one, in UTC
        return replace(each, meaning=Spelling({}, day_number=days + midnight))

    if nearly_all(r"-?\d{9,13}", 0.5) and not all(each.meaning.readings for each in filled):
        ticks = 86_400_000 if nearly_all(r"-?\d{11,13}", 0.5) else 86_400
        return [counted(each, ticks) if each.meaning.digits else each for each in column]
    unsettled = len(filled) > 2 or not any(each.meaning.readings or each.meaning.day_number for each in filled)
    for what, form in _PARTS_OF_DATES.items():
        if nearly_all(form) and (unsettled or (what != "months and years" and not reading.source.dates)):
            reading.ask(f"{_place(filled)} and the cells below it hold {what}, not dates. Export the whole dates.")
            return []
    if nearly_all(r"\d{6}", 0.5):  # a spreadsheet has dropped the zero of 010225
        return [replace(each, meaning=read_date(each.meaning.digits.zfill(6))) if each.meaning.day_number else each
                for each in column]  # fmt: skip
    if reading.source.dates in ("sas", "unix") and filled and filled[0].key in _STARTS:
        return [counted(each, 1) if each.meaning.digits == "0" else each for each in column]
    return column


def day_zero(seen: list[Seen[Spelling]], sheet: Sheet, reading: Reading) -> dict[str, date]:
    """For each column whose day numbers are to be read as dates, the day from which they count."""
    numbers = [each for each in seen if each.meaning.day_number is not None]
    if stated := DAY_ZEROS.get(reading.source.dates or ""):
        own = sheet.day_zero if sheet.format == "workbook" and reading.source.dates == "excel" else None
        return {each.key: own or stated for each in numbers}
    # Among written dates, a few bare numbers are faults, unless the format itself counts in days.
    balance: dict[str, int] = {}
    for each in seen:
        sign = 1 if each.meaning.day_number is not None else -bool(each.meaning.readings)
        balance[each.key] = balance.get(each.key, 0) + sign * each.cells
    judged = [each for each in numbers if balance[each.key] > 0]
    # Only an end can lie beyond 2050, so a start that does is Excel's.
    starts = [each for each in judged if each.key in _STARTS]
    late = sum(each.cells for each in starts if (each.meaning.day_number or 0) > _BEYOND_SAS)
    excel = late > STRAY_SHARE * sum(each.cells for each in starts)
    excel = excel if starts else all((each.meaning.day_number or 0) > _BEYOND_SAS for each in judged)
    doubtful = {"workbook": not excel and balance.get("start_date", 0) > 0, "SAS": excel}.get(sheet.format, not excel)
    if judged and doubtful:
        # The likeliest origin brings the starts closest to today, without passing it.
        last, today = max(each.meaning.day_number or 0 for each in starts or judged), reading.today or date.today()
        fitting = [name for name, zero in DAY_ZEROS.items() if (from_day_number(last, zero) or date.max) <= today]
        reading.choose(
            f"{_place(judged)} is a bare number. If it counts days or seconds, say whether as excel (from 1900), as "
            "sas (from 1960) or as unix (from 1970, as R does); if it is a year or an age, export the whole date.",
            *({"dates": name} for name in reversed(fitting or list(DAY_ZEROS)[::-1])),
        )
    return {each.key: sheet.day_zero or DAY_ZEROS["excel"] for each in (numbers if sheet.day_zero else judged)}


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
            reading.choose(
                f"{_place(proofs['.'])} has a decimal point and {_place(proofs[','])} a decimal comma, so "
                f"{_place(doubtful)} could have either. Write them all one way, or say point or comma.",
                *_EITHER_MARK,
            )
        if any(cells.values()):
            return max(cells, key=cells.__getitem__)
    marks = {mark for each in doubtful for mark in ".," if mark in each.text}
    if reading.layout.columns[key].type == "integer" and len(marks) == 1:
        return "," if marks == {"."} else "."
    if reading.layout.columns[key].unit == "fraction" and reading.source.scale.get(key, 1) >= 0.001 and len(marks) == 1:
        return min(marks)  # as thousands, it would be a rate above 100%
    if sheet.separator != "," or marks != {"."}:
        reading.choose(
            f"{_place(doubtful)} is written like 1{min(marks)}234, and no number shows whether that is a decimal mark "
            "or separates thousands. Say which is the decimal mark: point or comma.",
            *_EITHER_MARK,
        )
    return "."
