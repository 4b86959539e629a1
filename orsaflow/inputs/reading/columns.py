"""Decide which of a file's columns feeds each of ours. Each other column with data is asked about, or warned of."""

import re
from collections.abc import Sequence
from typing import Any

from orsaflow.core.messages import Note
from orsaflow.core.sql import identifier
from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.codes import read_codes
from orsaflow.inputs.reading.dates import read_date
from orsaflow.inputs.reading.guesses import (
    EVIDENT,
    LIKELY,
    guess_columns,
    is_a_spelling,
    is_ruled_out,
    meaning,
    profile,
    resemblance,
)
from orsaflow.inputs.reading.headers import Match, lacking, name_columns
from orsaflow.inputs.reading.operands import Formula
from orsaflow.inputs.reading.sheet import THEIR_COLUMN, Reading, Sheet
from orsaflow.inputs.reading.unused import ask_about_unused
from orsaflow.inputs.reading.words import fold, listed, words

_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}|\d\d[- ]?[A-Za-z]{3}[- ]?\d\d|^(19|20)\d\d[01]\d[0-3]\d$")
_MOST_CANDIDATES = 12
# A default for one of these says what the file is, and stands in for no figure.
_OF_A_FILE = {"rate_period", "cover"}


def _is_data(sheet: Sheet, familiar: bool, personal: bool) -> bool:
    """Whether a supposed header is a row of data. A row of words may be one about a person, which no message quotes."""
    if sheet.types:
        return False
    if any(read_date(cell[:100]).readings or re.fullmatch(r"0[.,]\d+", cell) for cell in sheet.header):
        return True
    numbers = any(_DATE.search(cell) or re.fullmatch(r"[\d., ]+", cell) for cell in sheet.header)
    figures_below = any(cell.strip()[:1].isdigit() for row in sheet.head for cell in row)
    return not familiar and (numbers or (personal and not figures_below) or sum(map(bool, sheet.header)) < 2)


def match_columns(sheet: Sheet, reading: Reading, formulas: Sequence[Formula] = ()) -> Match:
    """Match the header, and record as problems the columns that are missing, doubled or evidently ours."""
    header, columns = sheet.header, reading.layout.columns
    match = name_columns(header, reading)
    for formula in formulas:
        match.positions.pop(formula.key, None)
        match.rivals.pop(formula.key, None)
    missing = lacking(set(match.positions), reading)
    if missing and _is_data(sheet, bool(match.positions or formulas), reading.layout.personal):
        needed = [" or ".join(group) for group in missing]
        others = [key for key in columns if not any(key in group for group in missing)]
        raise reading.refusal(
            f"there is no header in its first {limits.HEADER_LINE} lines. Add a line that names the columns: "
            f"{listed(needed)}{f', and any of {listed(others)}' if others else ''}."
        )
    _settle_rivals(sheet, match, reading)
    match.where = reading.where_in(header)
    for theirs in reading.source.where:
        if fold(theirs) not in map(fold, header):
            reading.ask(f"it has no column {theirs}. Correct {reading.setting}.where.")
    operands = [operand for formula in formulas for operand in formula.operands.values()]
    numbers = [position for key, position in match.positions.items() if columns[key].type == "number"]
    for position in [*numbers, *(operand.position for operand in operands if operand.kind == "number")]:
        if position in sheet.merged:
            reading.ask(merged_number(sheet, position))
    used = {*match.positions.values(), *match.where, *(p for rivals in match.rivals.values() for p in rivals)}
    used |= {operand.position for operand in operands}
    spare = [position for position in range(len(header)) if position not in used and holds_data(sheet, position)]
    reading.fed = {*match.positions, *reading.defaults}
    proposed = _ask_for_columns(sheet, match, spare, missing, reading)
    _ask_whether_deaths(sheet, match, reading)
    spare = [position for position in spare if position not in proposed]
    _record(sheet, match, spare, reading)
    _heed_unused(sheet, match, spare, bool(proposed or missing), reading)
    return match


def merged_number(sheet: Sheet, position: int) -> str:
    """The problem with a number that spans several cells."""
    return (
        f"column {sheet.label(position)} has merged cells, first on line {sheet.merged[position]:,}, and a number may "
        "be each one's or their sum. Unmerge them, and give each its own."
    )


def holds_data(sheet: Sheet, position: int) -> bool:
    """Whether a column has, or may further down have, anything but the numbers of its rows."""
    name, cells = sheet.header[position], sheet.column(position)
    if not re.fullmatch(r"(?i)|unnamed: \d+|row names|__index_level_0__", name):
        return bool(cells) or sheet.lines > len(sheet.head) or not sheet.head
    counter = position == 0 and all(cell.isdigit() for cell in cells) and len(set(cells)) == len(cells)
    beside_data = any(position < len(row) and row[position] and sum(map(bool, row)) > 1 for row in sheet.head)
    return bool(cells) and beside_data and not counter


def _settle_rivals(sheet: Sheet, match: Match, reading: Reading) -> None:
    """Ask which of several columns feeds ours. In an input that moves no figure, the earlier alias does."""
    for key, rivals in list(match.rivals.items()):
        aliases = [meaning(alias) for alias in reading.layout.columns[key].aliases]
        spelt = {meaning(sheet.header[position]): position for position in rivals}
        if reading.layout.descriptive and len(spelt) == len(rivals) and spelt.keys() <= set(aliases):
            match.positions[key] = spelt[min(spelt, key=aliases.index)]
            del match.rivals[key]
        elif not reading.is_in_question(key):
            names = listed(f"{sheet.header[position]} (column {position + 1})" for position in rivals)
            reading.choose(
                f"line {sheet.header_line} has several columns for {key}: {names}. Choose one.",
                *({"columns": {key: sheet.label(position)}} for position in rivals),
            )


def _ask_for_columns(
    sheet: Sheet, match: Match, spare: list[int], missing: list[list[str]], reading: Reading
) -> set[int]:
    """Ask for the columns that are needed or evidently ours, and return the positions proposed."""
    columns, mapped = reading.layout.columns, reading.source.columns
    settled = {key for key in columns if key in reading.source.formulas or reading.is_in_question(key)}
    missing = [group for group in missing if settled.isdisjoint(group)]
    misnamed = [key for key, theirs in mapped.items() if theirs and key not in {*match.positions, *settled}]
    needed = [*misnamed, *(key for group in missing for key in group)]
    unfed = [key for key in columns if key not in {*match.positions, *settled, *mapped} or key in misnamed]
    # A layout that expects many other columns, or a study that names them, is not asked about them.
    open_to = [position for position in spare if missing or misnamed or not reading.ignores(sheet.header[position])]
    guesses = guess_columns(sheet, open_to, {key: LIKELY if key in needed else EVIDENT for key in unfed}, reading)
    if not (needed or reading.eager or any(columns[key].type != "text" for key in guesses)):
        for key, position in guesses.items():
            reading.warn(
                Note(
                    "reading.column_ignored",
                    "column {theirs} is ignored. If it is {ours}, say so in {setting}.columns.",
                    theirs=sheet.label(position),
                    ours=key,
                    setting=reading.setting,
                )
            )
        return set(guesses.values())

    groups = [[key] for key in misnamed] + [group for group in missing if set(group).isdisjoint(misnamed)]
    proposed = set(guesses.values())
    free = [position for position in open_to if position not in proposed]
    asked = _ask_for_numbers(sheet, match, guesses, groups, free, reading)
    guesses = {key: position for key, position in guesses.items() if key not in asked}
    groups = [group for group in groups if asked.isdisjoint(group)]
    _propose(sheet, match, guesses, groups, [position for position in spare if position not in proposed], reading)
    return proposed


def _ask_for_numbers(
    sheet: Sheet, match: Match, guesses: dict[str, int], groups: list[list[str]], free: list[int], reading: Reading
) -> set[str]:
    """Put a question for each of our numbers whose column is not plain from its name, and give those of ours.

    One of each of the `groups` is needed. A header that only resembles ours, as `Book value` does, decides nothing.
    """
    columns, asked = reading.layout.columns, set[str]()
    optional = [[key] for key in guesses if not any(key in group for group in groups)]
    for group in [*groups, *optional]:
        keys = [key for key in group if columns[key].type == "number"]
        guessed = [key for key in group if key in guesses]
        if not keys or reading.layout.descriptive or any(key not in keys for key in guessed):
            continue
        pairs = [(key, position) for key in keys for position in free if _suits(sheet, position, key, reading)]
        scores = {(key, p): resemblance(sheet.header[p], key, columns[key]) for key, p in pairs}
        rivals = [pair for pair in pairs if scores[pair] >= EVIDENT]
        if guessed and not rivals and all(is_a_spelling(sheet.header[guesses[k]], k, columns[k]) for k in guessed):
            continue
        others = sorted(pairs if group in groups else rivals, key=lambda pair: -scores[pair])
        if guessed and group in groups:  # a column that resembles one of the group may be any of it
            others = [(key, guesses[guessed[0]]) for key in keys if key not in guessed] + others
        candidates = [*((key, guesses[key]) for key in guessed), *others][:_MOST_CANDIDATES]
        answers: list[dict[str, Any]] = [{"columns": {key: sheet.label(position)}} for key, position in candidates]
        if keys == ["market_value"]:
            answers = _values_from_a_price(sheet, match.positions | guesses, free) + answers
        if not answers:
            continue
        wanted = " or ".join(f"{key} ({columns[key].about})" for key in keys)
        if group in groups:
            # What was taken for the header may be a row about a person.
            cause = f"there is no column for {wanted}. Which holds it?"
            reading.choose(cause, *answers, private=reading.layout.personal)
        else:
            cause = f"column {sheet.label(guesses[keys[0]])} may be {wanted}. Is it?"
            reading.choose(cause, *answers, {"columns": {keys[0]: None}})
        asked.update(group)
    return asked


def _suits(sheet: Sheet, position: int, key: str, reading: Reading) -> bool:
    found = profile(sheet, position)
    column = reading.layout.columns[key]
    return bool(found.cells) and found.suits(column) and not is_ruled_out(sheet.header[position], found, key, column)


def _values_from_a_price(sheet: Sheet, fed: dict[str, int], free: list[int]) -> list[dict[str, Any]]:
    """A list of bonds may give their nominal and a price for 100 of it, in place of their value."""
    if "nominal" not in fed:
        return []
    nominal = identifier(sheet.label(fed["nominal"]))
    prices = [
        identifier(sheet.label(position))
        for position in free
        if sheet.column(position)
        and all(re.fullmatch(r"([4-9]|1[0-5])\d([.,]\w+)?", cell) for cell in sheet.column(position))
    ]
    return [{"formulas": {"market_value": f"{nominal} * {price} / 100"}} for price in prices]


def _propose(
    sheet: Sheet, match: Match, guesses: dict[str, int], groups: list[list[str]], others: list[int], reading: Reading
) -> None:
    """Draft the guesses, and a blank for each of the needed `groups` that has none."""
    columns, mapped = reading.layout.columns, reading.source.columns
    needed, causes, wanted = [key for group in groups for key in group], [], {}
    for group in groups:
        if mapped.get(group[0]):
            causes.append(f"there is no column {mapped[group[0]]}, which the study gives for {group[0]}")
        else:
            causes.append(f"there is no column for {' or '.join(group)} ({columns[group[0]].about})")
            if guesses.keys().isdisjoint(group) and columns[group[0]].codes:
                example = f"{{{group[0]}: {next(iter(columns[group[0]].codes))}}}"
                causes.append(f"if all its rows have the same, write `defaults: {example}` in place of the blank below")
        if guesses.keys().isdisjoint(group):
            wanted[group[0]] = THEIR_COLUMN
    wanted |= {key: sheet.label(position) for key, position in guesses.items()}
    wanted = {key: wanted[key] for key in columns if key in wanted}
    if optional := [f"column {theirs} may be {key}" for key, theirs in wanted.items() if key not in needed]:
        causes.append(f"{listed(optional, 100)}; where one is not, map ours to null")
    if not causes:
        return
    place = f"in the header on line {sheet.header_line}, " if sheet.header_line else ""
    unused = f" Its other columns are: {listed(map(sheet.label, others))}." if others else ""
    # A line with hardly a familiar name may be a row about a person.
    familiar = len(match.positions) + sum(
        resemblance(sheet.header[position], key, columns[key]) >= EVIDENT for key, position in guesses.items()
    )
    doubtful = reading.layout.personal and groups and familiar < 2 and not sheet.types
    instead = f"{place}there is no column for {listed(needed)}." if doubtful else ""
    reading.ask(place + ";\n  ".join(causes) + "." + unused, instead=instead, columns=wanted)


def _ask_whether_deaths(sheet: Sheet, match: Match, reading: Reading) -> None:
    """Claims without a cover are of disability, so a list of deaths would be valued as spells that never end."""
    told = {*reading.fed, *reading.source.columns}
    if "cover" not in reading.layout.columns or told & {"cover", "outcome", "end_date"} or "start_date" not in told:
        return
    start = [sheet.header[match.positions["start_date"]]] if "start_date" in match.positions else []
    names = " ".join([reading.path.stem, *reading.sheets[reading.part : reading.part + 1], *start])
    if "amount_due" in told or "death" in read_codes("cover", words(names), reading).values():
        reading.choose(
            "it gives no cover and no end, and looks like a list of deaths. Is it?",
            {"defaults": {"cover": "death"}},
            {"defaults": {"cover": "disability"}},
        )


def _record(sheet: Sheet, match: Match, spare: list[int], reading: Reading) -> None:
    columns = reading.layout.columns
    fed = [(sheet.header[position] or f"column {position + 1}", key) for key, position in match.positions.items()]
    given = {*match.positions, *reading.source.formulas}
    defaults = {key: value for key, value in reading.source.defaults.items() if key not in given}
    facts = {
        "header": f"line {sheet.header_line}; the lines above are skipped" if sheet.header_line > 1 else "",
        "columns": listed((key if theirs == key else f"{theirs} as {key}" for theirs, key in fed), 100),
        "ignored columns": listed(map(sheet.label, spare)),
        "absent columns": listed(key for key in columns if key not in reading.fed),
        "defaults": listed(f"{key} = {value}" for key, value in defaults.items()),
        "from the sheet's name": listed(f"{key} = {value}" for key, value in reading.given.items()),
        "scale": listed(f"{key} times {factor:g}" for key, factor in reading.source.scale.items()),
    }
    reading.facts |= {what: value for what, value in facts.items() if value}
    if defaults:
        reading.warn(
            Note("reading.defaults_used", "every row takes the study's {defaults}.", defaults=facts["defaults"]),
            "info" if set(defaults) <= _OF_A_FILE else "fallback",
        )
    for key in sorted(reading.source.defaults.keys() - defaults.keys()):
        reading.warn(
            Note(
                "reading.default_unused",
                "the default for {column} is not used, as the file has that column.",
                column=key,
            )
        )


def _heed_unused(sheet: Sheet, match: Match, spare: list[int], is_unsettled: bool, reading: Reading) -> None:
    """Ask about the unused columns that may matter, once the used ones are settled, and warn of the others."""
    columns = reading.layout.columns
    unused = [position for position in spare if not reading.ignores(sheet.label(position))]
    if not (is_unsettled and reading.problems):
        unused = ask_about_unused(sheet, match, unused, reading)
    dates = [
        key for key in columns if columns[key].type == "date" and key not in {*reading.fed, *reading.source.columns}
    ]
    if dates and (dated := [position for position in unused if profile(sheet, position).year]):
        unused = [position for position in unused if position not in dated]
        reading.warn(
            Note(
                "reading.dates_ignored",
                "the dates in {ignored} are ignored, and nothing feeds {unfed}. If one is the other, say so in "
                "{setting}.columns; if not, name them in {setting}.ignore.",
                ignored=listed(map(sheet.label, dated)),
                unfed=listed(dates),
                setting=reading.setting,
            )
        )
    if unused:
        reading.warn(
            Note(
                "reading.columns_unused",
                "these columns hold data and are not used: {columns}. Map them in {setting}.columns, or name them in "
                "{setting}.ignore.",
                columns=listed(map(sheet.label, unused), 100),
                setting=reading.setting,
            )
        )
