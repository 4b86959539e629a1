"""Find the unit that a file states for a column, in its header, its row of units, a title or a footnote."""

import re
from statistics import median

from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.words import SPACES, SPELLINGS, is_empty, spelt_out, unaccented, words

YEARS_IN = {"years": 1.0, "quarters": 1 / 4, "months": 1 / 12, "weeks": 7 / 365.25, "days": 1 / 365.25}
_PAID_IN_A_YEAR = {"years": 1, "quarters": 4, "months": 12, "weeks": 52, "days": 365.25}
_MONEY = r"(?:[€£$]|eur(?:os?)?\b|gbp\b|chf\b|usd\b)"
_PER = r"(?:\b(?:per|pour|pro|p)\.? ?|/ ?)"
_SHARES = {
    rf"{_PER}100([ ,.']?000|k)\b": 1e-5,
    rf"{_PER}10[ ,.']?000\b|\bbps?\b|basis ?points?|points de base": 1e-4,
    rf"{_PER}(1[ ,.']?000|mille|mil|thousand)\b|‰|%o\b|\bpromille\b": 1e-3,
    rf"{_PER}(100|cent|hundred)\b|%|\b(pct|percent(ages?)?|pourcent(ages?)?|pro[cz]ent)\b": 1e-2,
}
_SIZES = {
    rf"\b(billions?|bn|mrd|milliards?)\b|{_MONEY} ?bn\b": 10**9,
    rf"\b(millions?|mio|mln|miljoen(en)?|millionen)\b|\bm ?{_MONEY}|{_MONEY} ?m\b|\(m\)": 10**6,
    r"(\bx|×|\*) ?100[ ,.']?000\b|\b100[ ,.']?000 ?[a-z]x\b": 10**5,
    rf"\b(thousands?|milliers?|tsd|tausend|duizend\w*)\b|\b[kt] ?{_MONEY}|{_MONEY} ?k\b|\(k\)|\b000s?\b|"
    rf"(\bx|×|\*|\bin|\ben|\(|{_MONEY}|^) ?1[ ,.']?000(?![\d,.]\d)|\b1[ ,.']?000 ?(\*? ?[a-z] ?\(?x|{_MONEY})": 1000,
}
_NOUNS = "|".join(nouns for nouns, _ in SPELLINGS["spans"].values())
_SCALES = "|".join([*_SHARES, *_SIZES])
_AMOUNTS = r"amounts?|premiums?|benefits?|costs?|montants?|primes?|cotisations?|prestations?|bedragen|betrage"
_PATTERN = r"[dmyjat]{2,4}([-/. ]?[dmyjat]{2,4}){2}|[mhf1]/[fvwm2]"
_UNIT = re.compile(
    rf"[(\[]\s*((in|en|per|par) )?({_NOUNS}|{_PATTERN})\s*[)\]]|"
    rf"(\b(in|en)\b)?\s*({_SCALES}|\b(eur|euros?|gbp|chf|usd)\b|[€£$*])"
)
_UNIT_WORDS = re.compile(rf"in|en|per|par|an?|of|de|x|s|date|units?|persons?|number|{_NOUNS}")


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


def _find(factors: dict[str, float] | dict[str, int], text: str) -> tuple[float, str] | None:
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
            rf"\b(per|par|pro) ({_NOUNS})\b(?! of age)|({adjectives}) ({_AMOUNTS})|({_AMOUNTS}) (are )?({adjectives})"
        )
        stated = rf"(\b(in|en|person|life|policy|member)[- ]|\()({_NOUNS})\b" if unit in YEARS_IN else flows
        found = re.search(stated, plain) if unit in YEARS_IN or unit in ("a year", "fraction") else None
        text = found[0] if found else ""
    span = span_named(text) if unit != "count" and span_named(text) != span_named(key) else None
    axes = {c.unit for k, c in reading.layout.columns.items() if c.unit in YEARS_IN and k not in ("age", "exposure")}
    if span and unit in YEARS_IN:
        time = YEARS_IN[span] / YEARS_IN[unit]
    elif span and unit == "fraction" and axes:
        time = 1 if span in axes else YEARS_IN[min(axes, key=list(YEARS_IN).index)] / YEARS_IN[span]
    else:
        time = _PAID_IN_A_YEAR[span or "years"]
    factor, said = scale or (1, "")
    said = " and ".join(filter(None, [said, "" if time == 1 else span if unit in YEARS_IN else f"by {span}"]))
    return (factor * time, said) if said else None


def stated_unit(key: str, position: int, sheet: Sheet, reading: Reading) -> tuple[float, str] | None:
    """The likely factor for a column whose file states another unit than ours, and where it does so."""
    column, heading = reading.layout.columns[key], f"{sheet.header[position]} {sheet.units.get(position, '')}".strip()
    if column.type != "number" and not column.unit:
        return None
    if found := _factor(heading, key, reading, title=False):
        return found[0], f"the header {heading}"
    for title in sheet.titles if column.type == "number" else ():
        if found := _factor(title, key, reading, title=True):
            return found[0], f"a title or footnote ({found[1]})"
    return None


def ask_for_scale(key: str, position: int, sheet: Sheet, reading: Reading) -> None:
    """Record a problem where a column's unit is not ours, and the study gives no factor."""
    column, found = reading.layout.columns[key], stated_unit(key, position, sheet, reading)
    if key in reading.source.scale:
        return
    sizes = [re.sub(r"[.,]\d\d?$|[.,]\d{4,}.*|(?<=^0)[.,].*", "", cell) for cell in sheet.column(position)]
    usual = median([int(digits[:15]) for cell in sizes if (digits := re.sub("[^0-9]", "", cell))] or [0])
    if found and column.type != "number":
        reading.ask(f"{found[1]} says that {key} is not in {column.unit}. Convert it to whole {column.unit}.")
    elif found:
        # An amount too large for a day's is a month's, or a year's.
        factor = found[0] if found[0] != 365.25 else 365.25 if usual < 500 else 12 if usual < 5000 else 1
        reading.ask(
            f"{found[1]} says that {key} is not in our units. Give the factor, or 1 if the cells are right.",
            scale={key: factor if factor % 1 else int(factor)},
        )
    elif reading.eager and column.unit == "fraction" and 1 <= usual < 100:
        reading.ask(f"{key} is mostly 1 or more, so it may be in per cent.", scale={key: 0.01})
