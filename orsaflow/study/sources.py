"""Where an input is, and how its columns and codes map onto ours."""

from datetime import date
from typing import Any

from pydantic import ConfigDict, model_validator

from orsaflow.study.base import Settings


class Source(Settings):
    """One entry of `inputs`: a path, or a block."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    file: str
    """Path, relative to the study file. It may hold `*`, `{year}`, `{quarter}` and `{valuation_date}`."""
    columns: dict[str, str] = {}
    """Our column name to the file's."""
    values: dict[str, dict[str, str]] = {}
    """For a column, the file's codes to ours."""
    defaults: dict[str, int | float | date | str] = {}
    """Values for columns that the file lacks."""

    @model_validator(mode="before")
    @classmethod
    def _path_alone(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value
