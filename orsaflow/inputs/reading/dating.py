"""Type a file's columns of dates."""

from dataclasses import replace
from datetime import date

from orsaflow.core.messages import Note
from orsaflow.core.sql import identifier, literal
from orsaflow.inputs.reading import conventions
from orsaflow.inputs.reading.cells import Typed, quoted
from orsaflow.inputs.reading.conventions import STRAY_SHARE, Seen
from orsaflow.inputs.reading.dates import TIME, Spelling, from_day_number, is_no_date, may_stand_for_none, read_date
from orsaflow.inputs.reading.survey import Survey
from orsaflow.inputs.reading.words import listed

_TIMES_SURVEYED = 100_000


def _clock_sql(cell: str) -> tuple[str, str]:
    """SQL for a cell's minutes since midnight, and for its zone's minutes ahead of UTC. Each is NULL if not given."""
    time = f"lower(regexp_extract({cell}, {literal(TIME)}, 2))"

    def part(pattern: str, group: int) -> str:
        return f"TRY_CAST(regexp_extract({time}, '{pattern}', {group}) AS INTEGER)"

    hour, minute = (part(r"(\d\d?)[:h.]?(\d\d)", group) for group in (1, 2))
    ahead = r"\d.*([+-])(\d\d?):?(\d\d)?"
    sign = f"if(regexp_extract({time}, '{ahead}', 1) = '-', -1, 1)"
    offset = f"{sign} * (60 * {part(ahead, 2)} + coalesce({part(ahead, 3)}, 0))"
    of_twelve = f"{hour} % 12 + 12 * contains({time}, 'pm')::INTEGER"
    return (
        f"60 * if(regexp_matches({time}, '\\d ?[ap]m'), {of_twelve}, {hour}) + {minute}",
        f"coalesce({offset}, if(regexp_matches({time}, '(\\dz| z|utc|gmt)$'), 0, NULL))",
    )


class Dating:
    """The dates of one file, surveyed when it is made."""

    def __init__(self, survey: Survey) -> None:
        self.survey, self.db, self.cells, self.reading = survey, survey.db, survey.cells, survey.reading
        self.seen: list[Seen[Spelling]] = []
        for key in survey.keys("date"):
            column = [Seen(key, text, read_date(text), *where) for text, *where in survey.texts(key)]
            self.seen += conventions.bare_numbers(column, self.reading)
        self._clocks = {key: self._survey_clocks(key) for key in survey.keys("date")}

    def typed(self, sibling_orders: set[str]) -> dict[str, Typed]:
        """SQL for each column of dates."""
        order = conventions.date_order(self.seen, sibling_orders, self.reading)
        zeros = conventions.day_zero(self.seen, self.survey.sheet, self.reading)
        if self.survey.sheet.format == "workbook":
            conventions.check_half_converted(self.seen, self.reading)
        forms = [order.replace("_", " ")] if order else []
        forms += [f"day numbers from {zero}" for zero in set(zeros.values())]
        forms += ["two-digit years"] * any(each.meaning.short_year and each.meaning.readings for each in self.seen)
        if forms:
            self.reading.facts["dates"] = listed(forms)
        typed: dict[str, Typed] = {}
        for key in sorted((key for key in self.cells.keys if self.survey.kind(key) == "date"), key="start_date".__ne__):
            start = typed["start_date"].values[0] if "start_date" in typed else "NULL::DATE"
            if key != "birth_date" and "start_date" not in self.reading.layout.columns:
                start = "DATE '2005-01-01'"  # what has no start, such as a bond, ends in this century
            if key == "birth_date":
                start = f"least({start}, {quoted(self.reading.today)}::DATE)"
            typed[key] = self._date(key, order, zeros.get(key), start)
        return typed

    def _date(self, key: str, order: str | None, zero: date | None, start: str) -> Typed:
        cell, is_end = identifier(key), key not in ("birth_date", "start_date")
        if key in self.cells.stored:
            return self._stored_date(cell, is_end)
        seen = [each for each in self.seen if each.key == key]
        if is_end:
            seen = self._without_endless(seen, order)
        days, failed = [], []
        for spelling in (each.meaning for each in seen):
            number = spelling.day_number
            day = from_day_number(number, zero) if zero and number is not None else spelling.under(order)
            failed.append(day is None and not spelling.empty)
            days.append(None if day and (is_no_date(day) or (is_end and day == date(1900, 1, 1))) else day)
        short = [each.meaning.short_year for each in seen]
        value, is_failed, is_short = self.survey.lookup(
            key, [each.text for each in seen], ("DATE", days), ("BOOLEAN", failed), ("BOOLEAN", short)
        )
        if any(short) and key != "start_date":
            # A birth comes before its row's start, and an end not long before it.
            wrong = f"{value} < {start} - INTERVAL 5 YEAR" if is_end else f"{value} > {start}"
            moved = f"({value} {'+' if is_end else '-'} INTERVAL 100 YEAR)::DATE"
            value = f"CASE WHEN {is_short} AND {wrong} THEN {moved} ELSE {value} END"
        return Typed([self._local(key, value)], f"coalesce({is_failed}, {cell} IS NOT NULL)")

    def _stored_date(self, cell: str, is_end: bool) -> Typed:
        unusual = f"{cell} NOT BETWEEN '1900-01-02' AND '2900-01-01'"
        days = self.db.execute(f"SELECT DISTINCT {cell}::VARCHAR FROM {self.cells.table} WHERE {unusual}").fetchall()
        if not days:
            return Typed([cell])
        blanks = [day for (day,) in days if read_date(day).empty or (is_end and day == "1900-01-01")]
        blank = f"{cell}::VARCHAR IN ({', '.join(map(literal, ['', *blanks]))})"
        impossible = f"{cell} NOT BETWEEN '0001-01-01' AND '9999-12-31'"
        return Typed([f"CASE WHEN {blank} OR {impossible} THEN NULL ELSE {cell} END"], f"{impossible} AND NOT {blank}")

    def _without_endless(self, ends: list[Seen[Spelling]], order: str | None) -> list[Seen[Spelling]]:
        """Heed a date that stands for no end and has lost its century, as 9999-12-31 has in 31-DEC-99."""
        days = {each.text: day for each in ends if (day := each.meaning.under(order))}
        for each in (each for each in ends if each.text in days):
            if not (each.meaning.short_year or self.survey.sheet.format == "workbook"):
                continue
            day, most = days[each.text], each.cells
            if day.day not in (1, 30, 31) or not (meant := may_stand_for_none(day)) or meant == day:
                continue
            commonest = most == max(other.cells for other in ends if other.text in days)
            later = [s.text for s in self.seen if s.key == "start_date" and (s.meaning.under(order) or day) > day]
            impossible = later and self.survey.value(
                f"count(*) FILTER ({self.survey.text_sql(each.key)} = {literal(each.text)} "
                f"AND {self.survey.text_sql('start_date')} IN ({', '.join(map(literal, later))}))"
            )
            said = f"{each.key} is {each.text} in {most:,} rows, first on line {each.line:,}"
            if each.meaning.short_year and meant.year == 9999 and impossible:
                self.reading.warn(
                    Note(
                        "reading.no_end_date",
                        "{finding}. Some of them start later, so it is read as 9999-12-31, which is no end.",
                        finding=said,
                    )
                )
                return [replace(e, meaning=Spelling({}, empty=True)) if e is each else e for e in ends]
            if commonest and (impossible or (each.meaning.short_year and meant.year == 9999)):
                self._ask_about_end(each, day, meant, said, starts_later=bool(impossible))
        return ends

    def _ask_about_end(self, end: Seen[Spelling], day: date, meant: date, said: str, starts_later: bool) -> None:
        """An empty maturity is one that is not known, so a perpetual keeps its date at the end of time."""
        columns = self.reading.layout.columns
        is_perpetual = "perpetual" in columns and end.key == "maturity_date" and meant > day
        is_next_century = end.meaning.short_year and day.year < 2000 and (starts_later or "start_date" not in columns)
        real = day.replace(year=day.year + 100) if is_next_century else day
        self.reading.choose(
            f"{said}. Is it {meant} cut short, which is {'a perpetual' if is_perpetual else 'no end'}, or {real}?",
            {"values": {end.key: {end.text: str(date.max) if is_perpetual else None}}},
            {"values": {end.key: {end.text: str(real)}}},
        )

    def _survey_clocks(self, key: str) -> list[tuple[int, int | None, int]]:
        """The times of day other than midnight in a column's first rows: minutes, the zone's offset, and cells."""
        cell = identifier(key)
        if 0 < max(map(len, self.survey.sheet.column(self.cells.positions[key])), default=0) <= 10:
            return []
        minutes, offset = _clock_sql(cell)
        return self.db.execute(f"""
            FROM (SELECT {minutes} AS minutes, {offset} AS ahead, sum(cells) FROM (
                SELECT {cell}, count(*) AS cells
                FROM (FROM {self.cells.table} WHERE strlen({cell}) > 10 LIMIT {_TIMES_SURVEYED}) GROUP BY 1
            ) GROUP BY 1, 2) WHERE minutes > 0""").fetchall()

    def _local(self, key: str, value: str) -> str:
        """SQL for the local date, where the column's times are in UTC.

        Midnights east of Greenwich are whole hours of the evening before. Without a zone, the two hours of summer and
        winter time give them away.
        """
        minutes, offset = _clock_sql(identifier(key))
        if zone := self.reading.source.timezone:
            moment = f"timezone('UTC', {value} + to_minutes({minutes} - coalesce({offset}, 0)))"
            return f"coalesce(timezone({literal(zone)}, {moment})::DATE, {value})"
        clocks = [(minute, cells) for minute, ahead, cells in self._clocks[key] if not ahead]
        in_utc = any(ahead == 0 for _, ahead, _ in self._clocks[key])
        evenings = {minute for minute, _ in clocks if minute % 30 == 0 and minute >= 60 * (13 if in_utc else 21)}
        others = sum(cells for minute, cells in clocks if minute not in evenings)
        midnights = 0 < len(evenings) <= 3 and others <= STRAY_SHARE * sum(cells for _, cells in clocks)
        hours = {minute for column in self._clocks.values() for minute, _, _ in column}
        remedy = f"To be sure of them, give the zone in {self.reading.setting}.timezone."
        if midnights and (in_utc or len(hours & {21 * 60, 22 * 60, 23 * 60}) > 1):
            self.reading.warn(
                Note(
                    "reading.local_midnights",
                    "the times of {column} are local midnights in UTC, so each is read as the next day. {remedy}",
                    column=key,
                    remedy=remedy,
                )
            )
            return f"({value} + coalesce({minutes} >= {min(evenings)}, false)::INTEGER)"
        if midnights or in_utc:
            self.reading.warn(
                Note(
                    "reading.times_in_utc",
                    "the times of {column} {are} in UTC, and so are its dates. {remedy}",
                    column=key,
                    are="are" if in_utc else "may be",
                    remedy=remedy,
                )
            )
        return value
