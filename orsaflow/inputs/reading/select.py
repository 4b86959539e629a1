"""Bring a select table to one form: a row for each attained age and policy year, counted from 1."""

import re
from dataclasses import dataclass, replace

import duckdb

from orsaflow.core.messages import Note
from orsaflow.inputs.reading.codes import read_age
from orsaflow.inputs.reading.durations import (
    Ages,
    Duration,
    SelectHeader,
    ages_named,
    find_select_header,
    rate_column,
    read_duration,
)
from orsaflow.inputs.reading.headers import name_columns
from orsaflow.inputs.reading.long_form import Line, check_labels, long_sheet, text_lines
from orsaflow.inputs.reading.rows import stored_as_text
from orsaflow.inputs.reading.sheet import STORED_NUMBER, Reading, Sheet
from orsaflow.inputs.reading.words import SPACES, fold, is_empty, listed

_IN_WORDS = {"at_issue": "age at issue", "attained": "attained age"}


@dataclass(frozen=True)
class _Proof:
    """What shows the rows to be by these `ages`."""

    ages: Ages
    evidence: str


def by_policy_year(db: duckdb.DuckDBPyConnection, sheet: Sheet, reading: Reading) -> Sheet:
    """A select table, wide or long, by attained age and policy year; any other sheet as it is."""
    positions = name_columns(sheet.header, reading).positions
    if header := find_select_header(sheet.header, positions, reading):
        return _from_wide(db, sheet, header, positions, reading)
    if "policy_year" in positions:
        return _from_long(db, sheet, positions, reading)
    if reading.source.ages == "at_issue":
        reading.ask(f"it has no policy years, so its ages cannot be those at issue. Remove {reading.setting}.ages.")
    return sheet


def _from_wide(
    db: duckdb.DuckDBPyConnection, sheet: Sheet, header: SelectHeader, positions: dict[str, int], reading: Reading
) -> Sheet:
    """A row for each filled cell of a table whose durations run across."""
    policy_years = _policy_years(sheet, header, reading)
    last = max(policy_years, key=policy_years.__getitem__)
    own = {header.age, header.attained_age, *header.durations}
    kept = [position for position in range(len(sheet.header)) if position not in own]
    check_labels(sheet, "policy_year", [position for position in kept if position not in positions.values()], reading)
    lines = _without_repeated_headers(text_lines(db, sheet, header.durations, reading), sheet, reading)
    lines, ultimate_table = _split_at_ultimate_table(lines, sheet, reading)

    proofs = _proofs_in_header(sheet, header.age)
    proofs += [_Proof(d.ages, f"column {sheet.label(p)}") for p, d in header.durations.items() if d.ages]
    proofs += _proofs_by_attained_age(lines, sheet, header, last, policy_years[last], reading)
    at_issue = _decide_ages(proofs, sheet, sheet.label(header.age), reading) == "at_issue"
    years_on = {position: year - 1 if at_issue else 0 for position, year in policy_years.items()}
    if at_issue and header.attained_age is None and header.durations[last].number is None:
        years_on[last] = _years_to_ultimate(sheet, header.durations[last], last, years_on[last], reading)
    if at_issue and (beside := [key for key in ("disabled_death_rate", "survivors") if positions.get(key) in kept]):
        raise reading.refusal(
            f"line {sheet.header_line} has the column {sheet.label(positions[beside[0]])} beside rows by age at issue, "
            f"so its ages are not clear. Give a row to each attained age and policy_year, or map {beside[0]} to null."
        )

    rows: list[Line] = []
    for line, flaw, cells in lines:
        others, age = [cells[position] for position in kept], cells[header.age]
        filled = [position for position in policy_years if not flaw and not is_empty(cells[position])]
        for position in filled:
            if position == last and header.attained_age is not None and not is_empty(cells[header.attained_age]):
                attained = cells[header.attained_age]
            else:
                attained = _older(age, years_on[position], line, sheet.label(header.age), reading)
            rows.append((line, flaw, [*others, attained, str(policy_years[position]), cells[position]]))
        if not filled and (flaw or not age[:1].isdigit()):
            rows.append((line, flaw, [*others, age, "", ""]))  # ragged, empty or a remark
    for line, flaw, (age, rate) in ultimate_table:
        year = str(policy_years[last] + 1) if rate else ""
        rows.append((line, flaw, [*[""] * len(kept), age, year, rate]))

    ours = [_header_of(key, reading) for key in ("age", "policy_year", rate_column(reading))]
    units = {len(kept) + 2: _unit_of_rates(sheet, header)}
    reading.facts["wide table"] = f"{len(policy_years)} columns, by policy_year; an empty cell gives no row"
    if any(_header_of(key, reading).startswith("#") for key in reading.source.columns):
        raise reading.refusal(
            f"it is a select table, whose columns move. Map them by name in {reading.setting}.columns."
        )
    return _rewritten(sheet, [*(sheet.header[position] for position in kept), *ours], rows, units, reading)


def _from_long(db: duckdb.DuckDBPyConnection, sheet: Sheet, positions: dict[str, int], reading: Reading) -> Sheet:
    """A table with a column of policy years or durations, whose ages may be those at issue."""
    issue_ages = [position for position, cell in enumerate(sheet.header) if ages_named(cell) == "at_issue"]
    if "age" not in positions and (not issue_ages or "age" in reading.source.columns):
        return sheet
    age = positions["age"] if "age" in positions else issue_ages[0]
    proofs = _proofs_in_header(sheet, age)
    # The layout defines `age` as the attained age. Ages that ran across the header had no such name.
    open_to_doubt = proofs or reading.source.ages or "by age;" in reading.facts.get("wide table", "")
    at_issue = bool(open_to_doubt) and _decide_ages(proofs, sheet, sheet.label(age), reading) == "at_issue"

    column = positions["policy_year"]
    cell = stored_as_text(f"c{column}", sheet.types[column]) if sheet.types else f"c{column}"
    texts = [
        (text or "").strip(SPACES) for (text,) in db.execute(f"SELECT DISTINCT {cell} FROM ({sheet.scan})").fetchall()
    ]
    stated = reading.source.values.get("policy_year", {})
    durations = {text: found for text in texts if (found := read_duration(stated.get(text, text) or ""))}
    first_number = 1
    if not _is_named_policy_year(sheet.header[column], reading):
        first_number = 0 if any(duration.number == 0 for duration in durations.values()) else 1
        _note_count(sheet.label(column), first_number, reading)
    if not at_issue and first_number == 1 and all(text.isdigit() or text in stated for text in durations):
        return sheet

    lines = text_lines(db, sheet, [], reading)
    for line, flaw, cells in lines:
        duration = durations.get(cells[column])
        if duration and duration.number is not None:
            years_since_issue = duration.number - first_number
            cells[column] = str(years_since_issue + 1)
            if at_issue and years_since_issue > 0:
                cells[age] = _older(cells[age], years_since_issue, line, sheet.label(age), reading)
        elif at_issue and not flaw and _age_in(cells[age]) and (duration or is_empty(cells[column])):
            raise reading.refusal(
                f"line {line:,} has an age at issue but no number in column {sheet.label(column)}, so its attained age "
                "is not known. Give the first policy year to which the rate applies."
            )
        elif duration:
            cells[column] = ""  # the ultimate
    header = list(sheet.header)
    header[age] = header[age] if "age" in positions else "age"
    return _rewritten(sheet, header, lines, sheet.units, reading)


def _is_named_policy_year(header: str, reading: Reading) -> bool:
    """Such a column counts from 1. One that the study maps, such as a duration, may count from 0."""
    unmapped = replace(reading, source=reading.source.model_copy(update={"columns": {}}))
    return "policy_year" in name_columns([header], unmapped).positions


def _rewritten(sheet: Sheet, header: list[str], lines: list[Line], units: dict[int, str], reading: Reading) -> Sheet:
    """The sheet in our form, unless the study would convert its ages or policy years a second time."""
    for key in ("age", "policy_year"):
        renumbered = any(
            theirs.isdigit() and theirs != ours for theirs, ours in reading.source.values.get(key, {}).items()
        )
        if renumbered or key in reading.source.scale:
            raise reading.refusal(
                "it is a select table, whose attained ages and policy years are worked out as it is read. "
                f"Remove {reading.setting}.{'values' if renumbered else 'scale'}.{key}."
            )
    return long_sheet(sheet, header, lines, units, reading)


def _header_of(key: str, reading: Reading) -> str:
    return reading.source.columns.get(key) or key


def _policy_years(sheet: Sheet, header: SelectHeader, reading: Reading) -> dict[int, int]:
    """The policy year of each column. A table must begin with the first year, so a 0 shows how its durations count."""
    durations, place = header.durations, f"line {sheet.header_line}"
    survivors = any(duration.symbol == "l" for duration in durations.values())
    if survivors or reading.source.wide not in (None, rate_column(reading)):
        raise reading.refusal(
            f"{place} has {reading.source.wide or 'survivors'} by duration, in columns "
            f"{listed(map(sheet.label, durations), 5)}. Give the select table as its rates, such as q[x] and q[x]+1."
        )
    numbers = {position: each.number for position, each in durations.items() if each.number is not None}
    from_zero = 0 in numbers.values() or any(durations[position].symbol for position in numbers)
    first_number = 0 if from_zero else 1
    years = {position: number - first_number + 1 for position, number in numbers.items()}
    years |= dict.fromkeys(durations.keys() - numbers.keys(), max(years.values()) + 1)
    in_order = sorted(years, key=lambda position: (years[position], position))
    for expected, position in enumerate(in_order, 1):
        if years[position] < expected:
            raise reading.refusal(
                f"{place} has the same policy year twice, in columns {sheet.label(in_order[expected - 2])} and "
                f"{sheet.label(position)}. Keep one column for each."
            )
        if years[position] > expected:
            raise reading.refusal(
                f"{place} has no column for policy year {expected}, before column {sheet.label(position)}. Give a "
                "column to each year from the first. If the columns are not years since issue, give a row to each rate."
            )
        if durations[position].ultimate and position != in_order[-1]:
            raise reading.refusal(
                f"{place} has later durations than column {sheet.label(position)}, which holds from then on. "
                "Keep one ultimate column, as the last."
            )
    _note_count(f"{sheet.label(in_order[0])} to {sheet.label(in_order[-1])}", first_number, reading)
    return {position: years[position] for position in in_order}


def _note_count(columns: str, first_number: int, reading: Reading) -> None:
    why = "as they include 0" if first_number == 0 else "as they have no 0 and a table begins with the first year"
    reading.facts["durations"] = f"{columns}, counted from {first_number}"
    reading.warn(
        Note(
            "reading.first_duration",
            "its durations count from {first}, {reason}. Duration {first} is policy year 1.",
            first=first_number,
            reason=why,
        ),
        "info",
    )


def _proofs_in_header(sheet: Sheet, age: int) -> list[_Proof]:
    named = ages_named(sheet.header[age])
    return [_Proof(named, f"column {sheet.label(age)}")] if named else []


def _proofs_by_attained_age(
    lines: list[Line], sheet: Sheet, header: SelectHeader, last: int, last_year: int, reading: Reading
) -> list[_Proof]:
    """The last duration's attained age proves the rows to be by age at issue, if it is as many years later."""
    if header.attained_age is None:
        return []
    gaps = {}
    for line, flaw, cells in lines:
        row_age, attained = _age_in(cells[header.age]), _age_in(cells[header.attained_age])
        if row_age and attained and not flaw:
            gaps[line] = attained[0] - row_age[0]
    if not any(gaps.values()):
        return []
    label = sheet.label(header.attained_age)
    for line, gap in gaps.items():
        if gap != last_year - 1:
            raise reading.refusal(
                f"on line {line:,}, column {label} is {gap} years after the row's age, but column {sheet.label(last)} "
                f"is policy year {last_year}, which begins after {last_year - 1}. Correct the age, or add the "
                "durations that are missing."
            )
    return [_Proof("at_issue", f"column {label}")]


def _decide_ages(proofs: list[_Proof], sheet: Sheet, column: str, reading: Reading) -> Ages:
    """Which age the rows are by, as the file proves or the study states. Failing both, the reader asks."""
    if reading.source.ages:
        proofs = [*proofs, _Proof(reading.source.ages, f"{reading.setting}.ages")]
    if not proofs:
        # The CMI and lifelib head their attained ages "Age". The SOA's export has ages at issue under "Row\Column".
        guess: Ages = "at_issue" if fold(column) == "rowcolumn" else "attained"
        reading.ask(
            f"it is a select table, and line {sheet.header_line} does not say whether column {column} is the age at "
            "issue or the attained age. Say which, as at_issue (a row follows one life through the years) or attained "
            "(a row compares lives of the same age).",
            ages=guess,
        )
        return guess
    first = proofs[0]
    if contrary := [proof for proof in proofs if proof.ages != first.ages]:
        raise reading.refusal(
            f"on line {sheet.header_line}, {first.evidence} says that the rows are by {_IN_WORDS[first.ages]}, and "
            f"{contrary[0].evidence} that they are by {_IN_WORDS[contrary[0].ages]}. Correct one of them."
        )
    reading.facts["ages"] = f"by {_IN_WORDS[first.ages]}, from {first.evidence}"
    return first.ages


def _years_to_ultimate(sheet: Sheet, ultimate: Duration, position: int, select_period: int, reading: Reading) -> int:
    """How much older than the row's age at issue an ultimate column is, when it gives no duration and no age."""
    if ultimate.symbol:  # qx is the rate at age x itself
        return 0
    reading.warn(
        Note(
            "reading.no_attained_age",
            "column {column} gives no age, so its rates are taken to be those at the age at issue plus "
            "{select_period}. Add a column of attained ages to confirm it.",
            column=sheet.label(position),
            select_period=select_period,
        )
    )
    return select_period


def _age_in(cell: str) -> tuple[int, int | None] | None:
    return read_age(cell.removesuffix(STORED_NUMBER)[:50])


def _older(cell: str, years: int, line: int, column: str, reading: Reading) -> str:
    """An age or band so many years later. Any other text is left for the reader to skip or to refuse."""
    ages = _age_in(cell)
    if not ages or not years:
        return cell
    first, last = ages
    if first == last:
        return str(first + years)
    if reading.layout.columns["age"].type != "age":
        raise reading.refusal(f"line {line:,} has a band of ages at issue in column {column}. Give single ages.")
    return f"{first + years}+" if last is None else f"{first + years}-{last + years}"


def _unit_of_rates(sheet: Sheet, header: SelectHeader) -> str:
    """What the header and the row of units say of the rates, such as `1000 q[x]` or `%`, for the reader to judge."""
    labels = [re.sub(r"(?<=[qi])[_{(]*\[", "", sheet.header[position]) for position in header.durations]
    units = [sheet.units.get(position, "") for position in header.durations]
    return " ".join(dict.fromkeys([*labels[:1], labels[-1], *units])).strip()


def _without_repeated_headers(lines: list[Line], sheet: Sheet, reading: Reading) -> list[Line]:
    if repeated := [line for line, _, cells in lines if cells == sheet.header]:
        reading.facts["repeated headers skipped"] = f"line{'s' * (len(repeated) > 1)} {listed(repeated, 5)}"
    return [each for each in lines if each[0] not in repeated]


def _split_at_ultimate_table(lines: list[Line], sheet: Sheet, reading: Reading) -> tuple[list[Line], list[Line]]:
    """The Society of Actuaries' export has a second table below the first: the ultimate rates, by attained age.

    Each has lines that describe it, from `Table #` to its header. The second's rows come back as an age and a rate.
    """
    starts = [index for index, (_, _, cells) in enumerate(lines) if re.fullmatch(r"Table #", cells[0])]
    if not starts:
        return lines, []
    below = lines[starts[0] :]
    headers = [index for index, (_, _, cells) in enumerate(below) if fold(cells[0]) == "rowcolumn"]
    if len(starts) > 1 or len(headers) != 1 or list(filter(None, below[headers[0]][2][1:])) != ["1"]:
        raise reading.refusal(
            f"the tables from line {below[0][0]:,} on are not one column of ultimate rates. Keep one select table "
            "and its ultimate table."
        )
    scaling = re.findall(r"Scaling Factor: (\S+)", " ".join(sheet.titles))
    for line, _, cells in below[: headers[0]]:
        if cells[0] == "Scaling Factor:" and [cells[1]] != scaling:
            raise reading.refusal(f"line {line:,} gives the ultimate table another scaling factor. Use one for both.")
    reading.facts["ultimate table"] = f"below line {below[headers[0]][0]:,}, by attained age"
    # Its rows are shorter than those of the select table, which is no flaw.
    rows = below[headers[0] + 1 :]
    for line, _, cells in rows:
        if any(cells[2:]):
            raise reading.refusal(
                f"line {line:,} of the ultimate table has more than an age and a rate. Remove the rest."
            )
    return lines[: starts[0]], [(line, None, cells[:2]) for line, _, cells in rows]
