"""Where an input is, and how its columns and codes map onto ours."""

from datetime import date
from typing import Annotated, Any, Literal
from zoneinfo import available_timezones

from pydantic import ConfigDict, Field, PositiveFloat, field_validator, model_validator

from orsaflow.core.settings import Settings
from orsaflow.inputs.formulas import check_one_factor


class Source(Settings):
    """Where an input is, and how to read it. A path alone is its `file`."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    file: str
    """Path, relative to the study file. It may hold `*`, `{year}`, `{quarter}` and `{valuation_date}`."""
    sheet: str | list[str] | None = None
    """A workbook's sheet, several, or a pattern such as `20*`; if empty, the one that has the input's columns."""
    columns: dict[str, str | None] = {}
    """Our column name to the file's, to its position as `"#3"`, or to `null` if none is to feed it."""
    values: dict[str, dict[str, str | None]] = {}
    """For a column, the file's codes to ours, or to `null` for an empty cell."""
    formulas: dict[str, str] = {}
    """Our column name to a formula of the file's columns, such as `'"Instalment" * 12'`."""
    defaults: dict[str, int | float | date | str] = {}
    """Values for columns that the file lacks."""
    scale: dict[str, PositiveFloat] = {}
    """For a column of numbers, a factor: 1000 for thousands, 0.01 for percentages, 12 for monthly amounts."""
    dates: Literal["day_first", "month_first", "year_first", "excel", "sas", "unix"] | None = None
    """The order of a date such as 01/02/03, or whose day numbers the file holds; found from the file if empty."""
    timezone: str | None = None
    """The zone, such as `Europe/Paris`, whose dates are wanted from a file whose times are in UTC."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark; found from the file if empty."""
    encoding: str | None = None
    """The encoding of a text file that is neither Unicode nor Windows-1252, such as `cp850`."""
    where: dict[str, str | list[str]] = {}
    """One of the file's columns to a value, or to a list of them: only the rows that have one are read."""
    wide: str | None = None
    """Which of our columns a wide table's cells hold, where its header does not say."""
    ignore: list[str] = []
    """The file's columns and sheets that are rightly unused, by name or pattern, so that no warning names them."""
    totals: dict[str, Literal["skip", "keep"]] = {}
    """For the label of rows that may be totals, `skip` to leave them out or `keep` to count them."""
    ages: Literal["at_issue", "attained"] | None = None
    """Which age the rows of a select table are by; found from its header if empty."""

    @model_validator(mode="before")
    @classmethod
    def _path_alone(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value

    @field_validator("file")
    @classmethod
    def _windows_path(cls, path: str) -> str:
        return path.replace("\\", "/")

    @model_validator(mode="after")
    def _one_factor(self) -> "Source":
        check_one_factor(self.formulas, self.scale)
        return self

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is not None and name not in available_timezones():
            raise ValueError("not a time zone; use a name such as Europe/Paris or UTC")
        return name

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError("not an encoding; use a name such as cp850, mac_roman or iso-8859-15") from None
        return name


Sources = Source | Annotated[list[Source], Field(min_length=1)]


def blocks_of(sources: Source | list[Source], name: str) -> dict[str, Source]:
    """An input's blocks, each under the study key that names it: `inputs.claims`, or `inputs.claims.0` in a list."""
    if isinstance(sources, Source):
        return {f"inputs.{name}": sources}
    return {f"inputs.{name}.{number}": source for number, source in enumerate(sources)}
