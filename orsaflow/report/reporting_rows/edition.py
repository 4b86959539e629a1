"""Which of the templates are filed on a date, and under which codes."""

from datetime import date
from typing import NamedTuple, Self

from orsaflow.report.reporting_rows.line import Line
from orsaflow.study.model import Study

_AMENDED_FROM = date(2027, 1, 1)
_ABRIDGED_IN_A_QUARTER = ("S.02.01", "S.05.01", "S.12.01", "S.17.01", "S.23.01")


class Edition(NamedTuple):
    """The version of EIOPA's data point model, and the module of a solo insurer's filing."""

    version: str
    is_yearly: bool

    @classmethod
    def of(cls, study: Study) -> Self:
        """That which the valuation date requires."""
        day = study.valuation_date
        chosen = study.filing.module
        is_yearly = (day.month, day.day) == (12, 31) if chosen == "by_date" else chosen == "yearly"
        return cls("2.10.0" if day >= _AMENDED_FROM else "2.8.2", is_yearly)

    @property
    def module(self) -> str:
        """In words."""
        return "yearly" if self.is_yearly else "quarterly"

    @property
    def is_amended(self) -> bool:
        """Whether it follows the law of 2027."""
        return self.version != "2.8.2"

    def variant(self, template: str) -> str | None:
        """A template's full code, or None if this filing does not have it.

        >>> [Edition(version, False).variant("S.28.01") for version in ("2.8.2", "2.10.0")]
        ['S.28.01.01', None]
        """
        if self.is_yearly:
            return f"{template}.01"
        if template in _ABRIDGED_IN_A_QUARTER:
            return f"{template}.02"
        return f"{template}.01" if template.startswith("S.28") and not self.is_amended else None

    def has(self, line: Line) -> bool:
        """Whether its variant of a template has a line."""
        return self.is_yearly or not line.yearly
