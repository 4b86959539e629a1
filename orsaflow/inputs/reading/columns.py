"""Decide which of a file's columns feeds each of ours. Each other column with data is asked about, or warned of."""

import re

from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.dates import read_date
from orsaflow.inputs.reading.guesses import EVIDENT, LIKELY, guess_columns, is_a_count, profile, resemblance
from orsaflow.inputs.reading.headers import Match, lacking, name_columns
from orsaflow.inputs.reading.sheet import THEIR_COLUMN, Reading, Sheet
from orsaflow.inputs.reading.words import fold, listed

_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}|\d\d[- ]?[A-Za-z]{3}[- ]?\d\d|^(19|20)\d\d[01]\d[0-3]\d$")


def _is_data(sheet: Sheet, familiar: bool) -> bool:
    """Whether a supposed header is a row of data, which no message may quote."""
    if sheet.types:
        return False
    if any(read_date(cell[:100]).readings for cell in sheet.header):
        return True
    numbers = any(_DATE.search(cell) or re.fullmatch(r"[\d., ]+", cell) for cell in sheet.header)
    figures_below = any(cell.strip()[:1].isdigit() for row in sheet.head for cell in row)
    return not familiar and (numbers or not figures_below or sum(map(bool, sheet.header)) < 2)


def match_columns(sheet: Sheet, reading: Reading) -> Match:
    """Match the header, and record as problems the columns that are missing, doubled or evidently ours."""
    header, columns = sheet.header, reading.layout.columns
    match = name_columns(header, reading)
    missing = lacking(set(match.positions), reading)
    if missing and _is_data(sheet, bool(match.positions)):
        needed = [" or ".join(group) for group in missing]
        others = [key for key in columns if not any(key in group for group in missing)]
        raise reading.refusal(
            f"there is no header in its first {limits.HEADER_LINE} lines. Add a line that names the columns: "
            f"{listed(needed)}{f', and any of {listed(others)}' if others else ''}."
        )
    for key, rivals in match.rivals.items():
        names = listed(f"{header[position]} (column {position + 1})" for position in rivals)
        reading.ask(
            f"line {sheet.header_line} has several columns for {key}: {names}. Choose one.",
            columns={key: sheet.label(rivals[0])},
        )
    for theirs, value in reading.source.where.items():
        places = [position for position, cell in enumerate(header) if fold(cell) == fold(theirs)]
        match.where |= dict.fromkeys(places[:1], value)
        if not places:
            reading.ask(f"it has no column {theirs}. Correct {reading.setting}.where.")
    for key, position in match.positions.items():
        if position in sheet.merged and columns[key].type == "number":
            reading.ask(merged_number(sheet, position))
    used = {*match.positions.values(), *match.where, *(p for rivals in match.rivals.values() for p in rivals)}
    spare = [position for position in range(len(header)) if position not in used and holds_data(sheet, position)]
    guessed = _ask_for_columns(sheet, match, spare, missing, reading)
    _record(sheet, match, [position for position in spare if position not in guessed], reading)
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


def _ask_for_columns(
    sheet: Sheet, match: Match, spare: list[int], missing: list[list[str]], reading: Reading
) -> set[int]:
    """Ask for the columns that are needed or evidently ours, and return the positions proposed."""
    columns, mapped = reading.layout.columns, reading.source.columns
    misnamed = [key for key, theirs in mapped.items() if theirs and key not in match.positions]
    needed = [*misnamed, *(key for group in missing for key in group)]
    unfed = [key for key in columns if key not in match.positions and (key not in mapped or key in misnamed)]
    # A layout that expects many other columns, or a study that names them, is not asked about them.
    open_to = [position for position in spare if missing or misnamed or not reading.ignores(sheet.header[position])]
    guesses = guess_columns(sheet, open_to, {key: LIKELY if key in needed else EVIDENT for key in unfed}, reading)
    if not (needed or reading.eager or any(columns[key].type != "text" for key in guesses)):
        for key, position in guesses.items():
            reading.warn(
                f"column {sheet.label(position)} is ignored. If it is {key}, say so in {reading.setting}.columns."
            )
        return set(guesses.values())
    causes = [f"there is no column {mapped[key]}, which the study gives for {key}" for key in misnamed]
    wanted = dict.fromkeys(misnamed, THEIR_COLUMN)
    for group in (group for group in missing if set(group).isdisjoint(misnamed)):
        causes.append(f"there is no column for {' or '.join(group)} ({columns[group[0]].about})")
        wanted |= {} if guesses.keys() & set(group) else {group[0]: THEIR_COLUMN}
    wanted |= {key: sheet.label(position) for key, position in guesses.items()}
    wanted = {key: wanted[key] for key in columns if key in wanted}
    if optional := [f"column {theirs} may be {key}" for key, theirs in wanted.items() if key not in needed]:
        causes.append(f"{listed(optional, 100)}; where one is not, map ours to null")
    if causes:
        place = f"in the header on line {sheet.header_line}, " if sheet.header_line else ""
        others = [sheet.label(position) for position in spare if position not in guesses.values()]
        unused = f" Its other columns are: {listed(others)}." if others else ""
        # A line with hardly a familiar name may be a row about a person.
        familiar = len(match.positions) + sum(
            resemblance(sheet.header[p], k, columns[k]) >= EVIDENT for k, p in guesses.items()
        )
        doubtful = reading.layout.personal and missing and familiar < 2 and not sheet.types
        instead = f"{place}there is no column for {listed(needed)}." if doubtful else ""
        reading.ask(place + ";\n  ".join(causes) + "." + unused, instead=instead, columns=wanted)
    return set(guesses.values())


def _record(sheet: Sheet, match: Match, spare: list[int], reading: Reading) -> None:
    columns = reading.layout.columns
    fed = [(sheet.header[position] or f"column {position + 1}", key) for key, position in match.positions.items()]
    defaults = {key: value for key, value in reading.source.defaults.items() if key not in match.positions}
    reading.fed = {*match.positions, *reading.defaults}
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
        reading.warn(f"every row takes the study's {facts['defaults']}.", "fallback")
    for key in sorted(reading.source.defaults.keys() - defaults.keys()):
        reading.warn(f"the default for {key} is not used, as the file has that column.")
    unused = [position for position in spare if not reading.ignores(sheet.label(position))]
    _ask_about_counts(sheet, unused, reading)
    dates = [
        key for key in columns if columns[key].type == "date" and key not in {*reading.fed, *reading.source.columns}
    ]
    if dates and (dated := [position for position in unused if profile(sheet, position).year]):
        unused = [position for position in unused if position not in dated]
        reading.warn(
            f"the dates in {listed(map(sheet.label, dated))} are ignored, and nothing feeds {listed(dates)}. "
            f"If one is the other, say so in {reading.setting}.columns; if not, name them in {reading.setting}.ignore."
        )
    if unused:
        reading.warn(
            f"these columns hold data and are not used: {listed(map(sheet.label, unused), 100)}. "
            f"Map them in {reading.setting}.columns, or name them in {reading.setting}.ignore."
        )


def _ask_about_counts(sheet: Sheet, unused: list[int], reading: Reading) -> None:
    """A row that stands for many, and is counted once, makes every figure too small."""
    for position in unused if reading.layout.personal else ():
        found = profile(sheet, position)
        running = found.cells == [str(number + 1) for number in range(len(found.cells))]
        if is_a_count(sheet.header[position]) and found.numeric and set(found.cells) != {"1"} and not running:
            counts = [key for key in ("count", "policies") if key in reading.layout.columns]
            remedy = f"Map it to {counts[0]}" if counts else "Give each its own row"
            reading.ask(
                f"column {sheet.label(position)} seems to count those for which a row stands, and would be ignored. "
                f"{remedy}; or, if it is something else, name it in {reading.setting}.ignore."
            )
