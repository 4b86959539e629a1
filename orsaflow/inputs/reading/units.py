"""Find the unit that a file states for a column, in its header, its row of units, a title or a footnote."""

import re
from dataclasses import dataclass
from statistics import median

from orsaflow.inputs.reading.currencies import CURRENCY
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.words import SPACES, SPELLINGS, is_empty, spelt_out, unaccented, words

YEARS_IN = {"years": 1.0, "quarters": 1 / 4, "months": 1 / 12, "weeks": 7 / 365.25, "days": 1 / 365.25}
PAID_IN_A_YEAR: dict[str, float] = {"years": 1, "quarters": 4, "months": 12, "weeks": 52, "days": 365.25}
_MONEY = rf"(?:(?:{CURRENCY}|kr)(?![a-z]))"
_IN = "in|en|em|i|w|v"
# Some word between "in", or a bracket, and a currency. Whatever the language, it is likely to be a multiple.
_UNKNOWN_SIZE = re.compile(
    rf"(?:\b(?:{_IN})\s|[(\[]\s*)(?!(?:{_IN}|\d+)\b)(\w+)\.?\s+(?:(?:de|di|of) |d['’])?(?:euro|{_MONEY})"
)
# A year's benefit that is usual for a whole base. A day's or a week's is below it.
_USUAL_BENEFIT = (1_000, 200_000)
# An amount that is for some period that we cannot name, as in `Renta/mes`. A premium may also be "per policy".
_PER_SOMETHING = re.compile(r"(/ ?|\b(per|par|pro|por|al) )(?!pol|pers|contr|life|head|tete)[a-z]|\bp\. ?[mw]\b")
_BENEFITS = ("annual_benefit", "disability_benefit")
_PER = r"(?:\b(?:per|pour|pro|p)\.? ?|/ ?)"
_SHARES = {
    rf"{_PER}100([ ,.']?000|k)\b": 1e-5,
    rf"{_PER}10[ ,.']?000\b|\bbps?\b|basis ?points?|points de base": 1e-4,
    rf"{_PER}(1[ ,.']?000|mille|mil|thousand)\b|‰|%o\b|\bpromille\b": 1e-3,
    rf"{_PER}(100|cent|hundred)\b|%|\b(pct|percent(ages?)?|pourcent(ages?)?|pro[cz]ent)\b": 1e-2,
}
_SIZES: dict[str, float] = {
    r"[(\[](euro)?cents?[)\]]|\b(in|en) (euro)?cent(s|imes)?\b": 0.01,
    rf"\b(billions?|bn|mrd|milliards?)\b|{_MONEY} ?bn\b": 10**9,
    rf"\b(millions?|mio|mln|miljoen(en)?|millionen|mil+(ones|ioni))\b|\bm ?{_MONEY}|{_MONEY} ?m\b|\(m\)": 10**6,
    r"(\bx|×|\*) ?100[ ,.']?000\b|\b100[ ,.']?000 ?[a-z]x\b": 10**5,
    rf"\b(thousands?|milliers?|miles|mila|tsd|tausend|duizend\w*)\b|\b[kt] ?{_MONEY}|{_MONEY} ?k\b|\(k\)|\b000s?\b|"
    rf"(\bx|×|\*|\bin|\ben|\(|{_MONEY}|^) ?1[ ,.']?000(?![\d,.]\d)|\b1[ ,.']?000 ?(\*? ?[a-z] ?\(?x|{_MONEY})": 1000,
}
SPAN_NOUNS = "|".join(nouns for nouns, _ in SPELLINGS["spans"].values())
_SCALES = "|".join([*_SHARES, *_SIZES])
_DAILY = PAID_IN_A_YEAR["days"]
_YEARLY = rf"\b({'|'.join(SPELLINGS['spans']['years'])}|pa|an|jaar\w+|jahres\w+)\b"
_AMOUNTS = r"amounts?|premiums?|benefits?|costs?|montants?|primes?|cotisations?|prestations?|bedragen|betrage"
_PATTERN = r"[dmyjat]{2,4}([-/. ]?[dmyjat]{2,4}){2}|[mhf1]/[fvwm2]"
_UNIT = re.compile(
    rf"[(\[]\s*((in|en|per|par) )?({SPAN_NOUNS}|{_PATTERN})\s*[)\]]|"
    rf"(\b(in|en)\b)?\s*({_SCALES}|(?<![a-z]){_MONEY}|[€£$*])|\b(in|en) ({SPAN_NOUNS})$"
)
_UNIT_WORDS = re.compile(rf"in|en|per|par|an?|of|de|x|s|date|units?|persons?|number|{SPAN_NOUNS}")


@dataclass(frozen=True)
class Stated:
    """The factor from a unit that a file states to ours, and `where` it does so."""

    factor: float
    where: str


def without_unit(header: str) -> str:
    """A header in lower case, without `(€)`, `(days)`, `in thousands` and the like."""
    return _UNIT.sub(" ", _plain(header))


def _plain(text: str) -> str:
    return unaccented(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:1000]).replace("_", " "))


def span_named(text: str) -> str | None:
    """The shortest unit of time that a label names."""
    found = " ".join(spelt_out(text))
    named = [span for span, forms in SPELLINGS["spans"].items() if re.search(rf"\b({'|'.join(forms)})\b", found)]
    # A daily allowance may be given as its monthly amount.
    return "months" if "months" in named else named[-1] if named else None


def row_of_units(header: list[str], head: list[list[str]]) -> dict[int, str]:
    """The cells below the header, if they hold only units, such as `(years)`, `EUR` and `%`."""
    row = dict(enumerate(cell.strip(SPACES)[:100] for cell in (head[0] if head else [])))
    row = {p: cell for p, cell in row.items() if cell.strip("-=+") and p < len(header) and cell != header[p]}
    rests = [re.sub(r"\([^)\d]*\)|\[[^]\d]*\]", "", without_unit(cell)) for cell in row.values() if not is_empty(cell)]
    only_units = all(_UNIT_WORDS.fullmatch(word) or span_named(word) for rest in rests for word in words(rest))
    numbers = any(re.fullmatch(r"[-+\d ,.]*\d[ %]*", cell) for cell in row.values())
    return row if only_units and not numbers else {}


def _find(factors: dict[str, float], text: str) -> tuple[float, str] | None:
    """The first of these units in the text. After a number, as in `2 million lives`, it is part of that number."""
    for pattern, factor in factors.items():
        for found in re.finditer(pattern, text):
            if not re.search(r"\d[ ,.']?$", text[: found.start()]) or re.search(r"\b\d{4} $", text[: found.start()]):
                return factor, found[0].strip("( ")
    return None


def _factor(text: str, key: str, reading: Reading, title: bool) -> tuple[float, str] | None:
    """The likely factor from the unit in a text to ours, and the words that state it.

    A title speaks of many things, so it counts only where it can be meant of such a column.
    """
    unit, plain = reading.layout.columns[key].unit, _plain(text)
    share = _find(_SHARES, plain)
    size = None if share else _find(_SIZES, plain)
    in_money = title and size and re.search(_MONEY, plain)
    if unit == "fraction":
        scale = share or (size and not in_money and (1 / size[0], size[1]))
    else:
        scale = (not title and share) or (not (in_money and unit not in ("", "a year")) and size)
    if title:
        adjectives = "|".join(adjectives for _, adjectives in SPELLINGS["spans"].values())
        flows = (
            rf"\b(per|par|pro) ({SPAN_NOUNS})\b(?! of age)|"
            rf"({adjectives}) ({_AMOUNTS})|({_AMOUNTS}) (are )?({adjectives})"
        )
        stated = rf"(\b(in|en|person|life|policy|member)[- ]|\()({SPAN_NOUNS})\b" if unit in YEARS_IN else flows
        found = re.search(stated, plain) if unit in YEARS_IN or unit in ("a year", "fraction") else None
        text = found[0] if found else ""
    span = span_named(text) if unit != "count" and span_named(text) != span_named(key) else None
    has_durations = any(c.unit in YEARS_IN for k, c in reading.layout.columns.items() if k not in ("age", "exposure"))
    if span and unit in YEARS_IN:
        time = YEARS_IN[span] / YEARS_IN[unit]
    elif unit == "fraction" and has_durations:
        time = 1  # a rate of exit compounds, so its period is no factor
    else:
        time = PAID_IN_A_YEAR[span or "years"]
    factor, said = scale or (1, "")
    said = " and ".join(filter(None, [said, "" if time == 1 else span if unit in YEARS_IN else f"by {span}"]))
    return (factor * time, said) if said else None


def heading(position: int, sheet: Sheet) -> str:
    """A column's header, with its cell in the row of units."""
    return f"{sheet.header[position]} {sheet.units.get(position, '')}".strip()


def stated_unit(key: str, position: int, sheet: Sheet, reading: Reading) -> Stated | None:
    """The factor for a column whose file states another unit than ours."""
    column = reading.layout.columns[key]
    if column.type != "number" and not column.unit:
        return None
    if found := _factor(heading(position, sheet), key, reading, title=False):
        return Stated(found[0], f"the header {heading(position, sheet)}")
    for title in sheet.titles if column.type == "number" else ():
        if found := _factor(title, key, reading, title=True):
            return Stated(found[0], f"a title or footnote ({found[1]})")
    return None


def stated_size(position: int, sheet: Sheet) -> Stated | None:
    """The share or multiple that a file states for a column, whatever it is to feed."""
    plain = _plain(heading(position, sheet))
    if found := _find(_SHARES, plain) or _find(_SIZES, plain):
        return Stated(found[0], f"the header {heading(position, sheet)}")
    sizes = (_find(_SIZES, _plain(title)) for title in sheet.titles)
    return next((Stated(size[0], f"a title or footnote ({size[1]})") for size in sizes if size), None)


def _unknown_size(key: str, position: int, sheet: Sheet, reading: Reading) -> str | None:
    """The words of a header or title that may give amounts a multiple, as `in migliaia di euro` does."""
    if not reading.layout.is_money(key):
        return None
    found = (_UNKNOWN_SIZE.search(_plain(text)) for text in [heading(position, sheet), *sheet.titles])
    return next((each[0].strip("([ ") for each in found if each and not span_named(each[1])), None)


def _sizes(position: int, sheet: Sheet) -> list[int]:
    """The whole parts of a column's first numbers, whichever their decimal mark."""
    decimals = r"[.,]\d\d?\D*$|[.,]\d+e.*|[.,]\d{4,}.*|(?<=^0)[.,].*"
    wholes = [re.sub(decimals, "", cell) for cell in sheet.column(position)]
    return [int(digits[:15]) for cell in wholes if (digits := re.sub("[^0-9]", "", cell))]


def _usual(position: int, sheet: Sheet) -> float:
    return median([size for size in _sizes(position, sheet) if size] or [0])


def is_yearly(position: int, sheet: Sheet) -> bool:
    """Whether a column's header says that its amounts are for a year."""
    return bool(re.search(_YEARLY, " ".join(spelt_out(heading(position, sheet)))))


def _period_in_doubt(key: str, position: int, sheet: Sheet, reading: Reading) -> bool:
    """Whether a flow that names no period may not be a year's: it is too small, or is being mapped just now."""
    if reading.layout.columns[key].unit != "a year" or not reading.layout.personal or is_yearly(position, sheet):
        return False
    too_small = key in _BENEFITS and 0 < _usual(position, sheet) < _USUAL_BENEFIT[0] / 4
    is_per_something = _PER_SOMETHING.search(_plain(heading(position, sheet)))
    return key in reading.source.columns and bool(too_small or is_per_something or key in reading.drafted)


def has_unit_in_doubt(key: str, position: int, sheet: Sheet, reading: Reading) -> bool:
    """Whether a column's header, the titles or its first cells give cause to ask for its unit."""
    return bool(
        stated_unit(key, position, sheet, reading)
        or _unknown_size(key, position, sheet, reading)
        or _period_in_doubt(key, position, sheet, reading)
    )


def ask_for_scale(key: str, position: int, sheet: Sheet, reading: Reading) -> None:
    """Record a problem where a column's unit may not be ours, and the study gives no factor.

    A unit that the file states is drafted as the factor. Any other is a question, as sizes alone prove nothing.
    """
    if key in reading.source.scale:
        return
    column, label = reading.layout.columns[key], sheet.label(position)
    stated = stated_unit(key, position, sheet, reading)
    if stated and column.type != "number":
        reading.ask(f"{stated.where} says that {key} is not in {column.unit}. Convert it to whole {column.unit}.")
    elif stated:
        factors = _factors_of_a_daily_amount(position, sheet) if stated.factor == _DAILY else [stated.factor]
        cause = f"{stated.where} says that {key} is not in our units. Give the factor, or 1 if the cells are right."
        _offer(cause, key, factors, reading)
    elif said := _unknown_size(key, position, sheet, reading):
        cause = f'it says "{said}". Is column {label} in thousands (1000), in millions, or in units (1)?'
        _offer(cause, key, [1_000, 1_000_000, 1], reading)
    elif _period_in_doubt(key, position, sheet, reading) and not reading.is_in_question(key):
        cause = f"{key} is a year's amount. Is column {label} for a year (1), a month (12), a week (52) or a day?"
        _offer(cause, key, [1, 12, 52, _DAILY], reading)
    elif reading.eager and column.unit == "fraction" and _are_not_fractions(_sizes(position, sheet)):
        cause = f"{key} is a fraction, and column {label} passes 1. Is it per cent, per mille, per 10,000 or 100,000?"
        _offer(cause, key, [0.01, 0.001, 0.0001, 0.00001], reading)


def _are_not_fractions(wholes: list[int]) -> bool:
    """A table may end in a rate of 1, and one cell may be a slip."""
    return sum(whole >= 1 for whole in wholes) > 0.2 * len(wholes)


def _factors_of_a_daily_amount(position: int, sheet: Sheet) -> list[float]:
    """A daily allowance is often exported as a month's or a year's. Only a header and a size that agree settle it."""
    named = [_DAILY, 1] if is_yearly(position, sheet) else [_DAILY]
    low, high = _USUAL_BENEFIT
    usual = [factor for factor in named if low <= factor * _usual(position, sheet) <= high]
    return usual if len(usual) == 1 else [_DAILY, 12, 1]


def _offer(cause: str, key: str, factors: list[float], reading: Reading) -> None:
    answers = [{"scale": {key: factor if factor % 1 else int(factor)}} for factor in factors]
    if len(answers) == 1:
        reading.ask(cause, scale=answers[0]["scale"])
    else:
        reading.choose(cause, *answers)
