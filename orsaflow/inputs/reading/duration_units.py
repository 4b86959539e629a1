"""Ask for the unit of a table's durations, where the file names none that we know and ours is in doubt."""

import math
import re
from collections.abc import Iterable
from itertools import pairwise

from orsaflow.core.messages import Note
from orsaflow.inputs.reading.codes import read_codes
from orsaflow.inputs.reading.guesses import EVIDENT, resemblance
from orsaflow.inputs.reading.headers import name_columns
from orsaflow.inputs.reading.sheet import STORED_NUMBER, Reading, Sheet
from orsaflow.inputs.reading.units import YEARS_IN, span_named

_LONGEST_CLAIM = 100  # years
_DAYS_OF_YEARS = {365, 366, 730, 731, 1095, 1096}
_WEEKS_OF_YEARS = {52, 104}


def stated_period(reading: Reading) -> str | None:
    """The period, such as `years`, that the study gives for all of a table's rates."""
    stated = str(reading.source.defaults.get("rate_period", ""))
    code = read_codes("rate_period", [stated], reading).get(stated)
    return f"{code}s" if code else None


def span_in_titles(sheet: Sheet) -> str | None:
    """The unit in a title such as `Survivors by month`."""
    named = re.findall(r"(?i)\b(?:in|en|by|par) (\w+)(?! of age)", " ".join(sheet.titles))
    return next(filter(None, map(span_named, named)), None)


def ask_for_unit(key: str, labels: Iterable[str], word: str, of_rates: bool, sheet: Sheet, reading: Reading) -> None:
    """Judge the `labels` of durations that are to feed `key`, and any `word` that stands with them.

    A `scale` answers the question, even if it is 1.
    """
    numbers = (re.fullmatch(r"(\d{1,5})(?:[.,]0+)?\+?", label.removesuffix(STORED_NUMBER)) for label in labels)
    counts = sorted({int(number[1]) for number in numbers if number})
    if len(counts) < 2 or key in reading.source.scale or key in reading.source.formulas:
        return
    ours, word = reading.layout.columns[key].unit, word.strip()
    likely = _unit_by_values(set(counts), ours) or (_unit_by_rates(counts, ours, reading) if of_rates else None)
    is_unknown = _is_unknown(word, key, reading)
    if not (likely or is_unknown):
        return
    under = f' under "{word}"' if is_unknown else ""
    said = f"the durations {counts[0]} to {counts[-1]}{under}, from line {sheet.header_line},"
    if not likely and ours == "months" and counts[-1] > 12 and counts[-1] % 12 == 0:
        reading.warn(
            Note(
                "reading.durations_in_months",
                "each of {columns} is read in months. If they are in another unit, give the factor in "
                "{setting}.scale.{column}; 1 confirms it.",
                columns=said,
                setting=reading.setting,
                column=key,
            )
        )
        return
    factors = {span: round(YEARS_IN[span] / YEARS_IN[ours], 12) for span in [likely or ours, ours, *YEARS_IN]}
    choices = ", ".join(f"{span} ({factor:.3g})" for span, factor in factors.items())
    reading.choose(
        f"{said} name no unit that is known. Say which they are in: {choices}.",
        *({"scale": {key: factor if factor % 1 else int(factor)}} for factor in factors.values()),
    )


def _is_unknown(word: str, key: str, reading: Reading) -> bool:
    """Whether a word may be a unit, as it means neither a duration nor anything else that a table has."""
    if len(word) < 2 or word in ("Row", "Column") or name_columns([word], reading).positions:
        return False
    is_like_ours = any(resemblance(word, name, reading.layout.columns[name]) >= EVIDENT for name in (key, "age"))
    return not (is_like_ours or read_codes("sex", [word], reading))


def _unit_by_values(counts: set[int], ours: str) -> str | None:
    """Another unit than ours, if the durations stop at its landmarks and pass over ours."""
    last = max(counts)
    is_too_long = last * YEARS_IN[ours] > _LONGEST_CLAIM
    if ours == "years" and len(counts) > 2 and all(count % 12 == 0 for count in counts):
        return "months"
    if ours == "years" and not is_too_long:
        return None
    is_sparse = counts.isdisjoint([12, 24, 25])
    in_thirties = 30 in counts and (90 in counts or all(count % 30 == 0 for count in counts))
    if last in _DAYS_OF_YEARS or (is_sparse and (in_thirties or 365 in counts or {7, 14, 28} <= counts)):
        return "days" if ours != "days" else None
    if last in _WEEKS_OF_YEARS or (is_sparse and 26 in counts and not counts.isdisjoint([13, 52])):
        return "weeks"
    return None if not is_too_long else "months" if ours == "years" else "days"


def _unit_by_rates(counts: list[int], ours: str, reading: Reading) -> str | None:
    """The unit of the rates' period, if the durations do not step by it; or years, if they end as years do."""
    gaps = {later - count for count, later in pairwise(counts)}
    period = stated_period(reading)
    if period and period != ours:
        length = YEARS_IN[period] / YEARS_IN[ours]
        steps_by_it = length > 1 and all(math.isclose(gap / length, round(gap / length)) for gap in gaps)
        return None if steps_by_it else period
    ends_as_years_do = counts[-1] <= 10 or counts[-1] in range(15, 51, 5)
    return "years" if not period and ours == "months" and gaps == {1} and ends_as_years_do else None
