"""Ask about each unused column whose values could change a figure.

Each function looks for one sign of that in a file's first rows, and offers the settings that would heed the column.
`ignore` is always an answer. Any other unused column only gets a warning.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median
from typing import Any

from orsaflow.core.sql import identifier, literal
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.reading.codes import read_codes
from orsaflow.inputs.reading.currencies import currency_named
from orsaflow.inputs.reading.guesses import is_a_count, profile, qualifies
from orsaflow.inputs.reading.headers import Match
from orsaflow.inputs.reading.sheet import STORED_NUMBER, STORED_SHARE, Reading, Sheet
from orsaflow.inputs.reading.units import PAID_IN_A_YEAR, is_yearly, span_named, stated_size, stated_unit
from orsaflow.inputs.reading.words import SPACES, fold, is_empty, listed, words

Answer = dict[str, Any]
_INSTALMENTS = {1, 2, 3, 4, 6, 12}
_MOST_FREQUENCIES = 6
# No year's interest is a larger share of a bond's value, and less than the lower bound moves no figure.
_ACCRUED_SHARES = (0.001, 0.15)
_LARGEST_COUNT = 1_800  # above it, whole numbers are likelier to be years or postcodes


@dataclass(frozen=True)
class Doubt:
    """Why an unused column may matter, and the settings that would heed it."""

    why: str
    answers: list[Answer]
    quotes_cells: bool = False


def ask_about_unused(sheet: Sheet, match: Match, unused: list[int], reading: Reading) -> list[int]:
    """Put a question for each of the `unused` columns that may matter, and give the others."""
    others = []
    for position in unused:
        column = _UnusedColumn(position, sheet, match, reading)
        if doubt := next(column.doubts(), None):
            cause = f"column {column.label} is not used, and {doubt.why} If it changes nothing, ignore it."
            reading.choose(cause, *doubt.answers, {"ignore": [column.label]}, private=doubt.quotes_cells)
        else:
            others.append(position)
    return others


def _rough_number(cell: str) -> float | None:
    """A cell's number, well enough to compare it with its neighbours. Three digits after a mark are thousands."""
    text = re.sub(rf"[{SPACES}'€£$%{STORED_SHARE}]", "", cell)
    if re.fullmatch(rf"-?\d+\.\d+{STORED_NUMBER}", text):
        return float(text)
    found = re.fullmatch(r"(-?\d[\d.,]*?)(?:[.,](\d{1,2}|\d{4,}|(?<=^0[.,])\d{3}))?", text[:40])
    return float(f"{re.sub('[.,]', '', found[1])}.{found[2] or 0}") if found else None


class _UnusedColumn:
    """One unused column, beside those that feed ours."""

    def __init__(self, position: int, sheet: Sheet, match: Match, reading: Reading) -> None:
        self.position, self.sheet, self.fed, self.reading = position, sheet, match.positions, reading
        self.layout, self.label = reading.layout, sheet.label(position)
        self.profile = profile(sheet, position)
        self.numbers = [number for number in self._numbers(position) if number is not None]

    def doubts(self) -> Iterator[Doubt]:
        """Each reason to ask, the strongest first."""
        if not self.profile.cells:
            return
        if self.layout.personal:
            yield from self._another_life()
            yield from self._frequency()
            yield from self._share()
            yield from self._count()
            yield from self._another_birth()
            yield from self._currencies()
        has_values = "market_value" in self.fed and self.layout.is_money("market_value")
        if has_values and "currency" in self.fed:
            yield from self._in_another_currency()
            yield from self._rates_of_exchange()
        yield from self._rival()
        if has_values:
            yield from self._accrued_interest()
        if self.layout.personal and (self.reading.eager or self.reading.is_among_blocks):
            yield from self._an_amount()

    def _cells(self, position: int) -> list[str]:
        cells = (row[position].strip(SPACES) if position < len(row) else "" for row in self.sheet.head)
        return ["" if is_empty(cell) else cell for cell in cells]

    def _numbers(self, position: int) -> list[float | None]:
        return [_rough_number(cell) for cell in self._cells(position)]

    def _in_our_unit(self, key: str) -> str:
        """A formula for one of our columns as it is read now, with the factor that the study or the file states."""
        stated = stated_unit(key, self.fed[key], self.sheet, self.reading)
        factor = self.reading.source.scale.get(key, stated.factor if stated else 1)
        return identifier(self.sheet.label(self.fed[key])) + (f" * {factor:.12g}" if factor != 1 else "")

    def _another_life(self) -> Iterator[Doubt]:
        """A second sex is that of a second life, or of the policyholder, and the two are not valued alike."""
        if "sex" not in self.fed or self.profile.numeric or len(set(self.profile.cells)) > 10:
            return
        ours, theirs = self._cells(self.fed["sex"]), self._cells(self.position)
        sexes = read_codes("sex", {*ours, *theirs}, self.reading)
        if all(cell in sexes for cell in theirs) and any(
            sexes[other] not in (None, sexes.get(one)) for one, other in zip(ours, theirs, strict=True)
        ):
            first = self.sheet.label(self.fed["sex"])
            why = f"holds other sexes than {first}. A row is one life: read a second life in a block of its own."
            yield Doubt(why, [{"columns": {"sex": self.label}, "ignore": [first]}])

    def _another_birth(self) -> Iterator[Doubt]:
        """Dates of the same generation as the births are another person's."""
        born = profile(self.sheet, self.fed["birth_date"]).year if "birth_date" in self.fed else None
        start = profile(self.sheet, self.fed["start_date"]).year if "start_date" in self.fed else None
        if born and start and self.profile.year and abs(self.profile.year - born) < min(20, start - self.profile.year):
            first = self.sheet.label(self.fed["birth_date"])
            why = f"may hold births, as {first} does. A row is one life: read a second life in a block of its own."
            yield Doubt(why, [{"columns": {"birth_date": self.label}, "ignore": [first]}])

    def _currencies(self) -> Iterator[Doubt]:
        """Each row's currency, where they are not all the same."""
        currencies = {currency_named(cell) if len(cell) <= 4 else None for cell in set(self.profile.cells)}
        if None not in currencies and len(currencies) > 1 and self.fed.keys() & set(self.layout.amounts):
            why = "holds several currencies. If the amounts are in those, convert each by its rate in `formulas`."
            yield Doubt(why, [])

    def _an_amount(self) -> Iterator[Doubt]:
        """Sums of money under an unknown name, in a file that gives no premium, or no benefit."""
        told = {*self.reading.fed, *self.reading.source.columns}
        keys = [key for key in self.layout.amounts if self.layout.columns[key].unit == "a year" and key not in told]
        if not keys or not self.profile.numeric or self.profile.year or "amount_due" in told:
            return
        is_an_identifier = len({len(cell) for cell in self.profile.cells if cell.isdigit()}) == 1 and (
            len(set(self.profile.cells)) == len(self.profile.cells) > 10
        )
        if self.numbers and median(self.numbers) > 20 and not is_an_identifier:
            yield Doubt(f"nothing gives {listed(keys)}.", [{"columns": {key: self.label}} for key in keys])

    def _rates_of_exchange(self) -> Iterator[Doubt]:
        """A number that is the same for all the holdings in a currency, and 1 for just one of them."""
        fed, rates = self.sheet.label(self.fed["market_value"]), dict[str, set[str]]()
        if not self.profile.numeric or "base" in words(fed) or currency_named(fed):
            return
        for currency, rate in zip(self._cells(self.fed["currency"]), self._cells(self.position), strict=True):
            if currency and rate:
                rates.setdefault(currency, set()).add(rate)
        are_one = [bool(re.fullmatch(r"1([.,]0*)?", min(found))) for found in rates.values()]
        if all(len(found) == 1 for found in rates.values()) and sum(are_one) == 1 < len(rates):
            value, rate = self._in_our_unit("market_value"), identifier(self.label)
            why = f"looks like a rate of exchange. Is {fed} in each holding's own currency?"
            yield Doubt(why, [{"formulas": {"market_value": f"{value} {sign} {rate}"}} for sign in "*/"])

    def _frequency(self) -> Iterator[Doubt]:
        """An amount whose header does not call it yearly may be each row's instalment."""
        codes = sorted(set(self.profile.cells))
        flows = [
            key
            for key, position in self.fed.items()
            if self.layout.columns[key].unit == "a year"
            and not is_yearly(position, self.sheet)
            and not span_named(self.sheet.header[position])
        ]
        if not flows or len(codes) > _MOST_FREQUENCIES or max(map(len, codes)) > 20:
            return
        key = "annual_premium" if "annual_premium" in flows else flows[0]
        amount, column = self._in_our_unit(key), identifier(self.label)
        why = f"may say how often {self.sheet.label(self.fed[key])} is paid, whereas {key} is a year's amount."
        if self.profile.numeric and set(self.numbers) <= _INSTALMENTS and {4, 12} & set(self.numbers):
            by_number, by_months = f"{amount} * {column}", f"{amount} * 12 / {column}"
            why += " Does it count the payments in a year, or the months between two?"
            yield Doubt(why, [{"formulas": {key: by_number}}, {"formulas": {key: by_months}}])
        elif payments := self._payments_by_name(codes) or self._payments_by_size(key, codes):
            cases = " ".join(f"WHEN {literal(code)} THEN {number:g}" for code, number in payments.items())
            formula = f"{amount} * CASE {column} {cases} END"
            why += " Check the number of payments for each code."
            yield Doubt(why, [{"formulas": {key: formula}}], quotes_cells=True)

    def _payments_by_name(self, codes: list[str]) -> dict[str, float]:
        """Each code's payments in a year, if most name a period. The others are left for the user to add."""
        named = {code: number for code in codes if (number := _payments_in_a_year(code))}
        return named if len(named) >= len(codes) / 2 and set(named.values()) != {1} else {}

    def _payments_by_size(self, key: str, codes: list[str]) -> dict[str, float]:
        """The same from the amounts, whatever the language, if one code's are about a twelfth of another's."""
        pairs = list(zip(self._cells(self.position), self._numbers(self.fed[key]), strict=True))
        amounts = {code: [amount for cell, amount in pairs if cell == code and amount] for code in codes}
        usual = {code: median(found) for code, found in amounts.items() if found}
        if len(usual) < 2 or min(usual.values()) <= 0 or any(re.search(r"\d\d", code) for code in codes):
            return {}
        ratios = {code: max(usual.values()) / amount for code, amount in usual.items()}
        if not (3.3 <= max(ratios.values()) <= 24 or 150 <= max(ratios.values()) <= 700):
            return {}
        return {
            code: min((1, 2, 4, 12, PAID_IN_A_YEAR["days"]), key=lambda n: max(n / ratio, ratio / n))
            for code, ratio in ratios.items()
        }

    def _share(self) -> Iterator[Doubt]:
        """Numbers up to 100, or fractions up to 1, that are often the whole: the insured share of a loan, say."""
        amounts = [key for key in self.layout.amounts if key in self.fed and key.endswith(("_benefit", "_due"))]
        if not amounts or not self.profile.numeric or not self.numbers or min(self.numbers) <= 0:
            return
        whole = max(self.numbers)
        if whole not in (1, 100) or not 0.1 <= self.numbers.count(whole) / len(self.numbers) < 1:
            return
        is_a_fraction = whole == 1 or self.profile.cells[0].endswith("%")
        share = identifier(self.label) + ("" if is_a_fraction else " / 100")
        formulas = {key: f"{self._in_our_unit(key)} * {share}" for key in amounts}
        yield Doubt(f"looks like a share. Is only that share of {listed(amounts)} insured?", [{"formulas": formulas}])

    def _count(self) -> Iterator[Doubt]:
        """A row that stands for many, and is counted once, makes every figure too small."""
        counts = [key for key in ("count", "policies") if key in self.layout.columns]
        cells = self.profile.cells
        is_running = cells == [str(number + 1) for number in range(len(cells))]
        if not self.profile.numeric or set(cells) == {"1"} or is_running or self.reading.fed.intersection(counts):
            return
        if is_a_count(self.label) or (counts and self._could_count()):
            answers = [{"columns": {counts[0]: self.label}}] if counts else []
            remedy = "" if counts else " Give each its own row."
            yield Doubt(f"seems to count those for which a row stands.{remedy}", answers)

    def _could_count(self) -> bool:
        """Whole numbers in every row of a file that identifies nobody, as a file of model points has."""
        is_identified = any(key.endswith("_id") for key in self.reading.fed)
        is_whole = all(re.fullmatch(r"[1-9]\d*", cell) for cell in self.profile.cells) and self.profile.filled == 1
        is_measure = span_named(self.label) or stated_size(self.position, self.sheet) or "age" in words(self.label)
        varies = len(set(self.numbers)) > min(4, len(self.numbers) - 1) > 0
        return is_whole and varies and not is_identified and not is_measure and max(self.numbers) < _LARGEST_COUNT

    def _in_another_currency(self) -> Iterator[Doubt]:
        """A column that equals the value in one currency, and is a fixed multiple of it in each other, is its twin."""
        fed, rates = self.sheet.label(self.fed["market_value"]), dict[str, list[float]]()
        if "base" in words(fed) or currency_named(fed):
            return
        values, others = self._numbers(self.fed["market_value"]), self._numbers(self.position)
        for currency, value, other in zip(self._cells(self.fed["currency"]), values, others, strict=True):
            if value and other and abs(value) >= 100:
                rates.setdefault(currency, []).append(other / value)
        are_fixed = all(max(found) - min(found) <= 0.02 * max(found) for found in rates.values())
        are_one = [max(abs(rate - 1) for rate in found) < 1e-4 for found in rates.values()]
        if are_fixed and any(are_one) and not all(are_one):
            why = f"is {fed} in another currency. market_value must be in the study's."
            yield Doubt(why, [{"columns": {"market_value": self.label}, "ignore": [fed]}])

    def _rival(self) -> Iterator[Doubt]:
        """A column such as `Base market value` beside `Market value`, which feeds ours by its name alone."""
        if any("_".join(words(self.label)) in layout.columns for layout in layouts().values()):
            return  # it has a meaning of its own, as the plan's new_premium has beside the accounts' premium
        for key, position in self.fed.items():
            column = self.layout.columns[key]
            is_chosen = key in self.reading.source.columns or self.reading.is_in_question(key)
            if is_chosen or not qualifies(self.label, self.sheet.header[position]):
                continue
            both_numbers = self.profile.numeric and profile(self.sheet, position).numeric
            is_alike = both_numbers and (column.type == "number" or self.layout.descriptive)
            is_alike = is_alike or (column.type == "date" and self.profile.year is not None)
            if is_alike and self._cells(position) != self._cells(self.position):
                why = f"may be {key} ({column.about}) in place of {self.sheet.label(position)}."
                yield Doubt(why, [{"columns": {key: self.label}}])

    def _accrued_interest(self) -> Iterator[Doubt]:
        """Amounts that are a small part of the value of bonds alone, and none of any other holding's."""
        fed = self.sheet.label(self.fed["market_value"])
        terms = [self._cells(self.fed[key]) for key in ("coupon", "maturity_date", "duration") if key in self.fed]
        if "kind" in self.fed:
            terms.append([cell if "bond" in fold(cell) else "" for cell in self._cells(self.fed["kind"])])
        if not terms or not self.profile.numeric or re.search("dirty|solvency", fold(fed)):
            return
        rows = zip(self._numbers(self.fed["market_value"]), self._numbers(self.position), *terms, strict=True)
        parts = [(part, value, any(of_a_bond)) for value, part, *of_a_bond in rows if value and part]
        low, high = _ACCRUED_SHARES
        are_small = all(is_bond and 0 < part / value <= high for part, value, is_bond in parts)
        are_prices = all(40 <= part <= 160 for part, _, _ in parts)
        are_steps_or_rates = all(part <= 10 for part, _, _ in parts)
        total = sum(value for _, value, _ in parts)
        if (
            parts
            and are_small
            and not (are_prices or are_steps_or_rates)
            and sum(part for part, _, _ in parts) >= low * total
        ):
            factor = self._in_our_unit("market_value").removeprefix(identifier(fed))
            formula = f"({identifier(fed)} + coalesce({identifier(self.label)}, 0)){factor}"
            why = f"may be accrued interest. market_value includes it: does {fed} lack it?"
            yield Doubt(why, [{"formulas": {"market_value": formula}}])


def _payments_in_a_year(code: str) -> float | None:
    """The number that a code such as `monthly`, `half-yearly` or `1/4` names."""
    if share := re.fullmatch(r"1 ?/ ?(1|2|3|4|6|12)", code):
        return int(share[1])
    if re.match(r"sem[ie]|hal[fb]", fold(code)):
        return 2
    if fold(code).startswith("viertel"):
        return 4
    span = None if re.search(r"\d|^bi", fold(code)) else span_named(code)
    return PAID_IN_A_YEAR[span] if span else None
