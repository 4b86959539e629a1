"""Fill the columns of a list of holdings that follow from its others: the kind, the credit step and the like.

It is done on the typed rows, so the study's `values`, `defaults` and `formulas` count, in a form as in any other list.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import duckdb

from orsaflow.core.messages import Note
from orsaflow.core.sql import identifier, literal
from orsaflow.inputs.reading.cic import depends_on_country, is_cic, kind_of
from orsaflow.inputs.reading.countries import country_code
from orsaflow.inputs.reading.dates import read_date
from orsaflow.inputs.reading.form import forms
from orsaflow.inputs.reading.forms import FormSheet
from orsaflow.inputs.reading.guesses import resemblance
from orsaflow.inputs.reading.headers import Match, name_columns
from orsaflow.inputs.reading.overlaps import ask_about_overlap
from orsaflow.inputs.reading.periods import ask_about_periods_in, open_columns
from orsaflow.inputs.reading.ratings import second_best, steps_in
from orsaflow.inputs.reading.rows import numbered
from orsaflow.inputs.reading.sheet import OUR_CODE, Reading, Sheet
from orsaflow.inputs.reading.titles import check_titles
from orsaflow.inputs.reading.words import SPACES, SPELLINGS, listed, unaccented

AGENCIES = ("rating_sp", "rating_moodys", "rating_fitch", "rating_other")
_RATINGS = ("rating", *AGENCIES)
_MOST_RATINGS = 30  # a column with more unknown texts than this holds something else
# Each code of these columns may have the prefix of EIOPA's data point model, or its label after it.
_CODED = {
    "cic": r"([A-Za-z0-9]{2}[0-9A-Fa-f][0-9])(?:[\s(].*)?",
    "currency": r"(?:s2c_\w+:)?([A-Za-z]{3})(?:\s*[-(].*)?|([A-Z]{3}) .*[a-z].*",
    **dict.fromkeys(("sector", "sector_nace21"), r"(?:s2c_\w+:)?([A-V][0-9._]*)(?:\s+-\s.*)?"),
}
_PERPETUAL = re.compile(r"perp(\.|et\w*)?( \w+)?|undated")
# Of the dates that stand for none, those at the end of time. The last is 9999-12-31 as Excel counts it.
_END_OF_TIME = re.compile(r"9999|2999|4712|2958465")


def prepare(db: duckdb.DuckDBPyConnection, sheet: Sheet, reading: Reading) -> None:
    """Fit the reading of a list of holdings to the columns from which others will follow."""
    _leave_out_what_is_ignored(sheet, reading)
    positions = name_columns(sheet.header, reading).positions
    given = {*positions, *reading.defaults}
    if "cic" in given and "kind" not in given:
        _need_cic_for_kind(reading)
    if "credit_step" in positions:
        _accept_letters_as_steps(sheet.column(positions["credit_step"]), reading)
    if "maturity_date" in positions:
        words = [
            text for text in _texts(db, sheet, positions["maturity_date"]) if _PERPETUAL.fullmatch(unaccented(text))
        ]
        _add_values("maturity_date", dict.fromkeys(words, "9999-12-31"), reading)
    if reading.layout.name != "assets" or "asset_id" not in positions:
        return
    unused = [position for position in range(len(sheet.header)) if position not in positions.values()]
    if "credit_step" not in given:
        _ask_about_unnamed_ratings(sheet, unused, given, reading)
    if not isinstance(sheet, FormSheet):
        ask_about_periods_in(db, sheet, positions["asset_id"], unused, reading)


def _leave_out_what_is_ignored(sheet: Sheet, reading: Reading) -> None:
    """A rating that the study calls unused does not give a step."""
    positions = name_columns(sheet.header, reading).positions
    ignored = [key for key in _RATINGS if key in positions and reading.ignores(sheet.header[positions[key]])]
    reading.source = reading.source.model_copy(update={"columns": dict.fromkeys(ignored) | reading.source.columns})


def _need_cic_for_kind(reading: Reading) -> None:
    """No other column is then guessed to be the kind, and a row without a CIC may be a total."""
    columns = dict(reading.layout.columns)
    columns["cic"] = replace(columns["cic"], required=True)
    if "kind" in columns:
        columns["kind"] = replace(columns["kind"], required=False)
        reading.source = reading.source.model_copy(update={"columns": {"kind": None} | reading.source.columns})
    reading.layout = replace(reading.layout, columns=columns)


def _accept_letters_as_steps(cells: list[str], reading: Reading) -> None:
    """A column of steps may hold letter ratings, if they are all of the long-term scale."""
    letters = {text: steps_in(text) for text in set(cells) if text[:1].isalpha()}
    if None not in letters.values():
        steps = {text: str(second_best(found)) for text, found in letters.items() if found}
        _add_values("credit_step", steps, reading)


def _ask_about_unnamed_ratings(sheet: Sheet, unused: list[int], given: set[str], reading: Reading) -> None:
    """A column of letter ratings is known by its cells, whatever its header. Only the user knows whose they are."""
    free = [key for key in AGENCIES if key not in given and key not in reading.source.columns]
    for position in open_columns(sheet.header, unused, reading):
        cells, label = sheet.column(position), sheet.label(position)
        rated = [cell for cell in cells if steps_in(cell)]
        readable = sum(steps_in(cell) is not None for cell in cells)
        # Single letters are sectors too, and A1 or B2 may be any code.
        is_telling = any(not re.fullmatch(r"[A-Z]\d?", cell) for cell in rated)
        if free and is_telling and readable >= 0.8 * len(cells):
            key = max(free, key=lambda key: resemblance(label, key, reading.layout.columns[key]))
            free.remove(key)
            reading.choose(
                f"column {label} holds letter ratings. Are they a rating agency's, which give the credit steps?",
                {"columns": {key: label}},
                {"ignore": [*reading.source.ignore, label]},
            )


def _add_values(key: str, values: dict[str, str], reading: Reading) -> None:
    if values:
        stated = reading.source.values
        merged = stated | {key: values | stated.get(key, {})}
        reading.source = reading.source.model_copy(update={"values": merged})


def _texts(db: duckdb.DuckDBPyConnection, sheet: Sheet, position: int) -> list[str]:
    found = db.execute(f"SELECT DISTINCT trim(c{position}::VARCHAR, ?) FROM ({sheet.scan}) ORDER BY 1", [SPACES])
    return [text for (text,) in found.fetchall() if text]


@dataclass
class _Holdings:
    """One file's readable rows: those of `target` after row `base`."""

    db: duckdb.DuckDBPyConnection
    target: str
    base: int
    reading: Reading

    def _among(self, where: str) -> str:
        return f"row > {self.base} AND unreadable IS NULL AND ({where})"

    def select(self, what: str, where: str, ending: str = "") -> list[tuple]:
        """The rows of a query on some of them."""
        return self.db.execute(f"SELECT {what} FROM {self.target} WHERE {self._among(where)} {ending}").fetchall()

    def change(self, assignments: str, where: str) -> None:
        """Update some of them."""
        self.db.execute(f"UPDATE {self.target} SET {assignments} WHERE {self._among(where)}")

    def fill(self, key: str, sources: Sequence[str], rule: Callable[..., str | None], where: str) -> None:
        """Set a column by a rule, which is given the texts of some others once for each different set of them."""
        texts = "[" + ", ".join(f"coalesce({source}, '')" for source in sources) + "]"
        cases = [cells for (cells,) in self.select(f"DISTINCT {texts}", where)]
        if cases:
            self.db.execute(
                f"UPDATE {self.target} SET {identifier(key)} = answer "
                "FROM (SELECT unnest(?::VARCHAR[][]) AS cells, unnest(?::VARCHAR[]) AS answer) "
                f"WHERE {self._among(where)} AND {texts} = cells",
                [cases, [rule(*cells) for cells in cases]],
            )
            self.reading.fed.add(key)


def derive(db: duckdb.DuckDBPyConnection, target: str, base: int, sheet: Sheet, match: Match, reading: Reading) -> None:
    """Complete the rows after `base`. Any input but the assets and the funds is left as it is."""
    if reading.layout.name not in forms():
        return
    rows = _Holdings(db, target, base, reading)
    for key in reading.fed & _CODED.keys():
        _strip_labels(key, rows)
    if not reading.fed.isdisjoint(["direct_issuer", "direct_issuer_code"]):
        _take_issuer_for_group(rows)
    if "maturity_date" in match.positions:
        _mark_perpetuals(rows, sheet, match.positions["maturity_date"])
    if reading.layout.name == "funds":
        _warn_of_countries(rows)
        return
    if "cic" in reading.fed:
        _ask_about_countries(rows, sheet, match)
        _classify(rows, sheet, match)
    if not reading.fed.isdisjoint(_RATINGS):
        _take_steps_from_ratings(rows, sheet, match)
    if isinstance(sheet, FormSheet):
        _say_where_assets_are(rows, sheet)
    check_titles(sheet, reading)
    ask_about_overlap(db, target, base, sheet.compared if isinstance(sheet, FormSheet) else (), reading)


def _header(key: str, sheet: Sheet, match: Match) -> str:
    return sheet.label(match.positions[key]) if key in match.positions else key


def _strip_labels(key: str, rows: _Holdings) -> None:
    pattern = literal(f"^(?:{_CODED[key]})$")
    code = f"upper(regexp_extract({key}, {pattern}, 1) || regexp_extract({key}, {pattern}, 2))"
    rows.change(f"{key} = {code}", f"regexp_matches({key}, {pattern}) AND {key} != {code}")


def _take_issuer_for_group(rows: _Holdings) -> None:
    has_no_group = "lower(coalesce(issuer, issuer_code, 'none')) = 'none'"
    rows.change("issuer = direct_issuer, issuer_code = direct_issuer_code", has_no_group)
    rows.reading.fed |= {"issuer", "issuer_code"}


def _mark_perpetuals(rows: _Holdings, sheet: Sheet, position: int) -> None:
    """A maturity at the end of time has been read as an empty cell, which would mean that it is not known."""
    stated = rows.reading.source.values.get("maturity_date", {})
    endless = [text for text in _texts(rows.db, sheet, position) if _is_endless(stated.get(text, text) or "")]
    if endless:
        cell = f"trim(c{position}::VARCHAR, {literal(SPACES)})"
        lines = f"SELECT line FROM ({numbered(sheet)}) WHERE {cell} IN ({', '.join(map(literal, endless))})"
        rows.change("perpetual = 'yes'", f"perpetual IS NULL AND maturity_date IS NULL AND line IN ({lines})")


def _is_endless(text: str) -> bool:
    return read_date(text[:100]).empty and bool(_END_OF_TIME.search(text) or unaccented(text) in SPELLINGS["no_end"])


def _unknown_countries(rows: _Holdings, where: str) -> dict[str, int]:
    """The first line of each country that is not understood, where it would decide a kind."""
    found = rows.select("cic, country, min(line)", f"{where} AND country IS NOT NULL", "GROUP BY ALL ORDER BY 3 DESC")
    unknown = {name: line for cic, name, line in found if depends_on_country(cic or "") and not country_code(name)}
    return dict(sorted(unknown.items(), key=lambda entry: entry[1]))


def _ask_about_countries(rows: _Holdings, sheet: Sheet, match: Match) -> None:
    if unknown := _unknown_countries(rows, "kind IS NULL"):
        rows.reading.ask(
            f"column {_header('country', sheet, match)} has countries that are not understood, first on line "
            f"{min(unknown.values()):,}, and they decide the charge. Map each to its code, such as DE or XA for a "
            "supranational issuer, or to null.",
            values={"country": dict.fromkeys(unknown, OUR_CODE)},
        )


def _warn_of_countries(rows: _Holdings) -> None:
    """A manager's file is not stopped by one position."""
    for name, line in _unknown_countries(rows, "true").items():
        rows.reading.warn(
            Note(
                "reading.country_unknown",
                "the country {country}, first on line {line:count}, is not understood, so its positions take the "
                "higher charge. Map it to its code, such as DE, in {setting}.values.country.",
                country=listed([name]),
                line=line,
                setting=rows.reading.setting,
            )
        )


def _kind(cic: str, country: str, currency: str, issuer: str, long_term: str) -> str | None:
    if not is_cic(cic):
        return None
    kind = kind_of(cic, country_code(country) if depends_on_country(cic) else "", currency.upper())
    if cic[2:] == "71" and not issuer:
        return "notes_and_coin"
    if kind.startswith("equity") and long_term == "yes":
        return "long_term_equity" if kind == "equity_type_1" else "strategic_equity"
    return kind


def _classify(rows: _Holdings, sheet: Sheet, match: Match) -> None:
    """Give a kind to the rows that have none. Where the CIC is its only source, a row without one must be a total."""
    reading, by_cic_alone = rows.reading, "kind" not in rows.reading.fed
    sources = ["cic", "country", "currency", "if(issuer IS NULL, '', 'named')", "long_term"]
    rows.fill("kind", sources, _kind, "kind IS NULL")
    if not by_cic_alone:
        return
    reading.facts["kind"] = f"from the CIC in column {_header('cic', sheet, match)}"
    tab = f"sheet {reading.facts['sheet']}, " if "sheet" in reading.facts else ""
    described = sheet.described if isinstance(sheet, FormSheet) else {}
    is_joined = isinstance(sheet, FormSheet) and _header("cic", sheet, match) in sheet.added
    for (line,) in rows.select("line", "kind IS NULL", "ORDER BY line"):
        if is_joined and line not in described:
            fault = "is not in the table of assets. Complete that table"
        else:
            place = f" of {described[line]}" if line in described else ""
            fault = f"has no CIC such as FR21 in column {_header('cic', sheet, match)}{place}. Fill it in"
        column = _header("asset_id", sheet, match)
        reading.faults_unless_totals[line] = f"{tab}line {line}, column {column}: the asset {fault}."


def _step(rating: str, *by_agency: str) -> str | None:
    """A rating of no named agency may repeat one of the others, so it can only make the step worse."""
    agencies = second_best(step for text in by_agency for step in steps_in(text) or [])
    steps = [step for step in (agencies, second_best(steps_in(rating) or [])) if step is not None]
    return str(max(steps)) if steps else None


def _take_steps_from_ratings(rows: _Holdings, sheet: Sheet, match: Match) -> None:
    """The steps that a file states are the insurer's own choice among the agencies, so ratings never add to them."""
    reading, keys = rows.reading, [key for key in _RATINGS if key in rows.reading.fed]
    headers = listed(_header(key, sheet, match) for key in keys)
    if rows.select("1", "credit_step IS NOT NULL", "LIMIT 1"):
        unstepped = rows.select(f"line, {', '.join(keys)}", "credit_step IS NULL", "ORDER BY line")
        if rated := [line for line, *texts in unstepped if any(steps_in(text or "") for text in texts)]:
            reading.warn(
                Note(
                    "reading.rating_without_step",
                    "{rows:count} of its rows have a rating in {columns} and no credit step, first on line "
                    "{line:count}, and stay unrated. To take all steps from the ratings, set "
                    "{setting}.columns.credit_step: null.",
                    rows=len(rated),
                    columns=headers,
                    line=rated[0],
                    setting=reading.setting,
                )
            )
        _warn_of_contrary_steps(rows, keys, headers)
        return
    for key in keys:
        found = rows.select(f"{key}, min(line)", f"{key} IS NOT NULL", "GROUP BY 1 ORDER BY 2")
        if unknown := {text: line for text, line in found if steps_in(text) is None}:
            _ask_about_ratings(key, _header(key, sheet, match), unknown, reading)
    rows.fill("credit_step", _RATINGS, _step, "true")
    reading.facts["credit steps"] = f"from the ratings in {headers}"


def _warn_of_contrary_steps(rows: _Holdings, keys: list[str], headers: str) -> None:
    """A step that none of its row's ratings gives is out of date, or on another scale."""
    contrary = []
    for line, step, *texts in rows.select(f"line, credit_step, {', '.join(keys)}", "credit_step IS NOT NULL"):
        rated = {text: steps for text in texts if (steps := steps_in(text or ""))}
        if rated and not any(int(step) in steps for steps in rated.values()):
            implied = second_best(each for steps in rated.values() for each in steps)
            contrary.append((line, step, listed(rated), implied))
    if contrary:
        line, step, ratings, implied = min(contrary)
        rows.reading.warn(
            Note(
                "reading.step_contradicts_rating",
                "the credit step contradicts {columns} in {rows:count} of its rows, first on line {line:count}, "
                "where step {step} stands beside {ratings}, which is step {implied}. The stated steps are used. To "
                "take all steps from the ratings, set {setting}.columns.credit_step: null.",
                columns=headers,
                rows=len(contrary),
                line=line,
                step=step,
                ratings=ratings,
                implied=implied,
                setting=rows.reading.setting,
            )
        )


def _ask_about_ratings(key: str, header: str, unknown: dict[str, int], reading: Reading) -> None:
    cause = f"column {header} has what is no long-term rating, first on line {min(unknown.values()):,}."
    if all(re.fullmatch("[0-69]", text) for text in unknown):
        reading.choose(
            f"{cause} Are its numbers credit quality steps, or is it of no use?",
            {"columns": {"credit_step": header}},
            {"columns": {key: None}},
        )
    elif len(unknown) > _MOST_RATINGS:
        reading.ask(f"{cause} Map another column to {key}, or none.", columns={key: None})
    else:
        reading.ask(
            f"{cause} Map each to a rating such as BBB, or to null if it means none.",
            values={key: dict.fromkeys(unknown, OUR_CODE)},
        )


def _say_where_assets_are(rows: _Holdings, sheet: FormSheet) -> None:
    """A cell that cannot be read may be one of the table of assets, and so on another line than its position."""
    unreadable = f"SELECT row, line, unreadable FROM {rows.target} WHERE row > {rows.base} AND unreadable IS NOT NULL"
    for row, line, fault in rows.db.execute(unreadable).fetchall():
        if line in sheet.described and any(f"column {name}" in fault for name in sheet.added):
            said = f"{fault}. The asset's columns are on {sheet.described[line]}"
            rows.db.execute(f"UPDATE {rows.target} SET unreadable = ? WHERE row = ?", [said, row])
