"""The assets and the liabilities before and after each shock, in S.26.01, S.26.03 and S.26.04.

Assets are those that the shock moves, without recoverables. Liabilities are best estimates net of reinsurance.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.reporting_rows.line import COMPUTED, Lacking, Line
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import INCOME, MEDICAL, NSLT_LAPSE

CHARGE = "C0060, C0080"
_VALUES = ("C0020", "C0030", "C0040", "C0050, C0070")
_NSLT_VALUES = ("C0190", "C0200", "C0210", "C0220")
_BOOKED = "Computed, with the adjustment that is booked on this charge"
_SUPPLIED = Lacking("The charge is supplied, so the values before and after its shock are not known")

# The type of each row of equities, the rows beneath it, and the kinds of holding in each of those.
_EQUITY_TYPES = {
    "R0210": ("Type 1 equities", ("R0221", "R0231")),
    "R0250": ("Type 2 equities", ("R0261", "R0270")),
    "R0291": ("Qualifying infrastructure companies", ("R0293",)),
    "R0292": ("Qualifying infrastructure projects", ("R0296",)),
}
_EQUITY_PARTS = {"R0231": "long-term", "R0270": "strategic"}
_EQUITY_ROW_OF = {
    "equity_type_1": "R0221",
    "long_term_equity": "R0231",
    "strategic_equity": "R0270",
    "infrastructure_company": "R0293",
    "infrastructure_project": "R0296",
}
_OTHER_EQUITY = "R0261"  # Art. 168(3): all that no other module has

# The answers that no simplification is used. A cell takes either a member of EIOPA's list, or the number of an option.
_NOT_USED, _NO_OPTION = "s2c_AP:x34", "9"
_SIMPLIFICATIONS = {
    "market.interest": [("R0020", _NOT_USED)],
    "market.spread": [("R0012", _NO_OPTION), ("R0030", _NOT_USED)],
    "market.concentration": [("R0040", _NOT_USED)],
    "default": [("R0010", _NO_OPTION)],
    "life.mortality": [("R0010", _NOT_USED)],
    "life.longevity": [("R0020", _NOT_USED)],
    "life.disability": [("R0030", _NOT_USED)],
    "life.lapse": [("R0040", _NO_OPTION)],
    "life.expense": [("R0050", _NOT_USED)],
    "life.cat": [("R0060", _NOT_USED)],
    "health.slt.mortality": [("R0010", _NOT_USED)],
    "health.slt.longevity": [("R0020", _NOT_USED)],
    MEDICAL: [("R0030", _NOT_USED)],
    INCOME: [("R0040", _NOT_USED)],
    "health.slt.lapse": [("R0050", _NO_OPTION)],
    "health.slt.expense": [("R0060", _NOT_USED)],
}


class Shocked(NamedTuple):
    """The values that a shock moves."""

    assets: float = 0.0
    liabilities: float = 0.0
    assets_after: float = 0.0
    liabilities_after: float = 0.0

    @classmethod
    def of_holdings(cls, holdings: Collection[Row]) -> "Shocked":
        """From some rows of `asset_charges`."""
        value = sum((holding["exposure"] for holding in holdings), 0.0)
        return cls(assets=value, assets_after=value - sum(holding["loss"] for holding in holdings))

    @property
    def loss(self) -> float:
        """The fall in assets less liabilities."""
        return (self.assets - self.liabilities) - (self.assets_after - self.liabilities_after)

    def lines(self, row: str, label: str, source: str = COMPUTED, columns: tuple[str, ...] = _VALUES) -> Iterator[Line]:
        """One for each value."""
        names = ("assets before", "liabilities before", "assets after", "liabilities after")
        for column, name, value in zip(columns, names, self, strict=True):
            yield Line(row, column, f"{label}, {name}", value, source)


class Shocks:
    """Those of a run, whose standard view has these `modules`. Adjustments are `booked` on some of them."""

    def __init__(self, tables: Tables, modules: Mapping[str, Row], booked: Collection[str]) -> None:
        self._modules = modules
        self._booked = booked
        self._liabilities = keyed(tables, "shocked_liabilities", "module")
        self._holdings = records(tables, "asset_charges")
        self._concentrations = records(tables, "concentrations")

    def holdings(self, module: str) -> list[Row]:
        """The kinds of holding, or the currencies, that lose or gain under a shock."""
        return [row for row in self._holdings if row["module"] == module]

    def is_computed(self, module: str) -> bool:
        """Whether a charge is, and the run has the tables of its parts."""
        has_parts = self._holdings if module.startswith(("market", "default")) else self._liabilities
        return bool(has_parts) and module in self._modules and self._modules[module]["source"] == "computed"

    def beside(self, row: str, module: str, label: str) -> Iterator[Line]:
        """What stands beside a charge: any values before and after its shock, and that it is not simplified."""
        if self.is_computed(module):
            for its_row, answer in _SIMPLIFICATIONS.get(module, ()):
                yield Line(its_row, "C0010", f"{label}, simplifications", answer, "None is used")
        if module in ("market.interest.up", "market.interest.down", "market.property") or module in self._liabilities:
            yield from self._values(row, module, label)

    def _values(self, row: str, module: str, label: str) -> Iterator[Line]:
        columns = _NSLT_VALUES if module == NSLT_LAPSE else _VALUES
        if not self.is_computed(module):
            if self._modules[module]["source"] == "supplied":
                yield Line(row, columns[0], f"{label}, assets before", None, _SUPPLIED)
            return
        shocked = Shocked.of_holdings(self.holdings(module))
        if owed := self._liabilities.get(module):
            shocked = shocked._replace(liabilities=owed["before"], liabilities_after=owed["after"])
        if module not in self._booked:
            yield from shocked.lines(row, label, columns=columns)
            return
        # An adjustment to a charge is the insurer's judgement of what the shock would cost.
        judged = self._modules[module]["amount"] - shocked.loss
        if owed:
            shocked = shocked._replace(liabilities_after=shocked.liabilities_after + judged)
        else:
            shocked = shocked._replace(assets_after=shocked.assets_after - judged)
        yield from shocked.lines(row, label, _BOOKED, columns)

    def market_parts(self) -> Iterator[Line]:
        """The rows beneath equity, spread and currency risk, and the assets that bear a concentration charge."""
        parts = {
            "market.equity": ("R0210", self._equities),
            "market.spread": ("R0410", self._bonds),
            "market.concentration": ("R0500", self._concentrated),
            "market.currency": ("R0620", self._currencies),
        }
        for module, (row, lines) in parts.items():
            if self.is_computed(module):
                yield from lines()
            elif module in self._modules and self._modules[module]["source"] == "supplied":
                yield Line(row, "C0020", f"{self._modules[module]['label']}, assets before", None, _SUPPLIED)

    def _equities(self) -> Iterator[Line]:
        def under(*rows: str) -> Shocked:
            held = self.holdings("market.equity")
            return Shocked.of_holdings([row for row in held if _EQUITY_ROW_OF.get(row["item"], _OTHER_EQUITY) in rows])

        for row, (label, parts) in _EQUITY_TYPES.items():
            yield from _with_charge(under(*parts), row, label)
            for part in parts:
                name = f"{label}, {_EQUITY_PARTS.get(part, 'neither long-term nor strategic')}"
                yield Line(part, "C0020", f"{name}, assets before", under(part).assets)
                yield Line(part, "C0040", f"{name}, assets after", under(part).assets_after)

    def _bonds(self) -> Iterator[Line]:
        """Any adjustment to spread risk is on bonds and loans, as those are all that it has."""
        bonds = Shocked.of_holdings(self.holdings("market.spread"))
        source = COMPUTED
        if "market.spread" in self._booked:
            bonds = bonds._replace(assets_after=bonds.assets - self._modules["market.spread"]["amount"])
            source = _BOOKED
        yield from _with_charge(bonds, "R0410", "Bonds and loans", source)
        yield from _with_charge(bonds, "R0412", "Bonds and loans other than qualifying infrastructure", source)
        yield Line("R0420", CHARGE, "Credit derivatives", None, "Not modelled")
        yield Line("R0450", CHARGE, "Securitisations", None, "Not modelled: any are among the type 2 equities")

    def _concentrated(self) -> Iterator[Line]:
        exposure = sum((name["exposure"] for name in self._concentrations), 0.0)
        yield Line("R0500", "C0020", "Concentration, assets of the names that bear a charge", exposure)

    def _currencies(self) -> Iterator[Line]:
        """Each currency is under the shock that costs the insurer. The table has every loss on a fall."""
        currencies = self.holdings("market.currency")
        owed = [currency | {"loss": -currency["loss"]} for currency in currencies if currency["loss"] < 0]
        held = [currency for currency in currencies if currency["loss"] > 0]
        yield from _with_charge(Shocked.of_holdings(owed), "R0610", "Rise in foreign currencies")
        yield from _with_charge(Shocked.of_holdings(held), "R0620", "Fall in foreign currencies")


def _with_charge(shocked: Shocked, row: str, label: str, source: str = COMPUTED) -> Iterator[Line]:
    yield from shocked.lines(row, label, source)
    yield Line(row, CHARGE, label, shocked.loss, source)
