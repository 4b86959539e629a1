"""Hold what the titles of a list of assets say of its date and its currency against the study."""

import re

from orsaflow.core.messages import Note
from orsaflow.inputs.reading.currencies import CURRENCY, currency_named
from orsaflow.inputs.reading.dates import is_month_end, read_date
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.words import listed, unaccented

_IN_FIGURES = r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}|\d{8}"
_IN_WORDS = r"\d\d\w{0,2}[-. ]*[a-z]{3,}[-., ]*\d{4}|[a-z]{3,}\.? \d\d,? \d{4}"
_DATE = re.compile(rf"(?<![\w.])(?:{_IN_FIGURES}|{_IN_WORDS})")
# `Reporting currency: CHF` states the currency. `in CHF`, or any other label before the code, only suggests it.
_STATED = re.compile(
    rf"(?:currency|devise|monnaie|wahrung|valuta|moneda|divisa)\b[^.]{{0,40}}?(?<![a-z])(?:{CURRENCY})\W*$"
)
_MULTIPLES = (1_000, 1_000_000)


def check_titles(sheet: Sheet, reading: Reading) -> None:
    """Warn of another reporting date, and ask about another currency."""
    titles = [unaccented(title[:300]) for title in sheet.titles]
    _check_date(titles, reading)
    _check_currency(titles, reading)


def _check_date(titles: list[str], reading: Reading) -> None:
    """Only the end of a month is taken for a reporting date. Any other day may be that of the export."""
    texts = (text for title in titles for text in _DATE.findall(title))
    days = {day for text in texts for day in read_date(text).readings.values()}
    month_ends = sorted(filter(is_month_end, days))
    if reading.today and month_ends and reading.today not in days:
        reading.warn(
            Note(
                "reading.title_of_another_date",
                "a title or footnote dates it {dates}, and the valuation date is {valuation_date:iso}. Its values "
                "are used as they stand. Name the list of the valuation date in {setting}.file.",
                dates=listed(month_ends),
                valuation_date=reading.today,
                setting=reading.setting,
            )
        )


def _check_currency(titles: list[str], reading: Reading) -> None:
    """A `scale` is taken to hold the rate of exchange, unless it is only a multiple."""
    stated = [found[0] for title in titles if (found := _STATED.search(title))]
    named = [currency for title in stated or titles if (currency := currency_named(title))]
    factor = reading.source.scale.get("market_value")
    is_converted = factor not in (None, *_MULTIPLES) or "market_value" in reading.source.formulas
    if not reading.currency or not named or reading.currency in named or is_converted:
        return
    theirs, ours = named[0], reading.currency
    remedy = (
        f"If {theirs} is the study's currency, set report.currency: {theirs}. To convert the list, give the value of "
        f"its unit in {ours} as market_value and nominal in {reading.setting}.scale."
    )
    if stated and factor is None and not reading.problems:
        reading.choose(
            f"are its amounts in {ours}, although it states the currency {theirs}? {remedy}",
            {"scale": {"market_value": 1}},
        )
    else:
        reading.warn(
            Note(
                "reading.title_in_another_currency",
                "a title or footnote names {theirs}, and the study is in {ours}. Nothing is converted. {remedy}",
                theirs=theirs,
                ours=ours,
                remedy=remedy,
            )
        )
