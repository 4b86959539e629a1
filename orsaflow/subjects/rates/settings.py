"""Settings of the risk-free curve."""

from typing import Any, Literal, Self

from pydantic import PositiveFloat, field_validator, model_validator

from orsaflow.core.settings import Rate, Settings
from orsaflow.inputs.formulas import check_one_factor, tokens_of
from orsaflow.inputs.sources import Source

_LARGEST_SPREAD = 0.05


class RiskFreeCurve(Settings):
    """The risk-free curve. A number alone is its `rate`, and a path alone its `file`."""

    rate: Rate | None = None
    """A flat annual rate."""
    file: str | None = None
    """A table of maturities and annual spot rates, or EIOPA's term structures workbook as published."""
    country: str | None = None
    """In EIOPA's workbook, the country's name or code; the euro's curve if empty."""
    volatility_adjustment: bool | float = False
    """The volatility adjustment that the best estimate uses. A rate, as 0.0021, is added to any curve. `true` takes the
    one in EIOPA's workbook, which has none from 30 January 2027."""
    risk_corrected_spread: float | None = None
    """EIOPA's risk-corrected spread for the currency, as 0.004. The run then computes the insurer's own volatility
    adjustment by the 2027 rules, and warns if it is not the one in use."""
    allow_other_date: bool = False
    """Whether to go on, with a warning, where EIOPA's workbook is not of the valuation date."""
    sheet: str | None = None
    """For a table, as for an input."""
    columns: dict[Literal["maturity", "rate"], str] = {}
    """For a table, as for an input."""
    formulas: dict[Literal["maturity", "rate"], str] = {}
    """For a table, as for an input: `{rate: 'exp("Rate") - 1'}` reads continuously compounded rates."""
    where: dict[str, str | list[str]] = {}
    """For a table, as for an input."""
    scale: dict[Literal["maturity", "rate"], PositiveFloat] = {}
    """For a table, as for an input: `{rate: 0.01}` reads percentages that have no % sign."""
    decimal: Literal["point", "comma"] | None = None
    """For a table, as for an input."""
    encoding: str | None = None
    """For a table, as for an input."""
    ignore: list[str] = []
    """For a table, as for an input."""

    @model_validator(mode="before")
    @classmethod
    def _rate_or_path_alone(cls, value: Any) -> Any:
        if isinstance(value, bool):
            raise ValueError("give a flat rate, such as 0.02, or a file")
        block = {"file": value} if isinstance(value, str | int | float) else value
        try:
            # `--set curve.rate=0.03` on `curve: 0.02` also arrives with the old rate as its file.
            text = str(block["file"])
            return {"rate": float(text.rstrip("% ")) / (100 if text.endswith("%") else 1), **block, "file": None}
        except (KeyError, TypeError, ValueError):
            return block

    @field_validator("volatility_adjustment", "risk_corrected_spread")
    @classmethod
    def _a_fraction(cls, value: bool | float | None) -> bool | float | None:
        if isinstance(value, float) and abs(value) > _LARGEST_SPREAD:
            raise ValueError("write it as a fraction, such as 0.0021 for 21 basis points")
        return value

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.rate is None) == (self.file is None):
            raise ValueError("give either a flat rate or a file")
        if self.rate is not None and (self.volatility_adjustment is True or self.country):
            raise ValueError(
                "a country and volatility_adjustment: true need EIOPA's workbook as the file, and no rate. An "
                "adjustment can also be stated, as 0.0021"
            )
        if self.encoding:
            Source(file="", encoding=self.encoding)  # refuses an unknown one
        for formula in self.formulas.values():
            tokens_of(formula)
        check_one_factor(self.formulas, self.scale)
        return self


CurveSetting = RiskFreeCurve | None
