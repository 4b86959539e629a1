"""The validated bases as they stood on an earlier day, as SQL text. Their rows stay in the database."""

from datetime import date

from orsaflow.core.day_count import sql_date
from orsaflow.engine.rehearsal import Views

ON_FILE_FROM = "greatest(start_date, coalesce(report_date, entry_date))"


def as_known_on(day: date) -> Views:
    """For each base, a query of its table that leaves out what happened, or came on file, after the day."""
    then = sql_date(day)

    def claims(table: str) -> str:
        return f"""SELECT * REPLACE (
                if(end_date > {then}, NULL, end_date) AS end_date, if(end_date > {then}, 'ongoing', outcome) AS outcome
            ) FROM {table} WHERE {ON_FILE_FROM} <= {then}"""

    def individuals(table: str) -> str:
        return f"""SELECT * REPLACE (
                if(exit_date > {then}, NULL, exit_date) AS exit_date,
                if(exit_date > {then}, NULL, exit_reason) AS exit_reason
            ) FROM {table} WHERE start_date <= {then}"""

    def classes(table: str) -> str:
        return f"FROM {table} WHERE year <= {day.year}"

    return {"claims": claims, "individuals": individuals, "classes": classes}
