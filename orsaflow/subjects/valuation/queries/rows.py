"""Read what there is to value, and sort it into portfolios: the segments and sexes that have the same basis."""

from collections.abc import Hashable
from dataclasses import dataclass
from datetime import date

import pandas as pd

from orsaflow.core.errors import NotEnoughDataError
from orsaflow.engine.context import Context
from orsaflow.store.tables import Tables
from orsaflow.subjects.experience.bases import GROUP, Group
from orsaflow.subjects.valuation.assumptions import Assumptions, ProductTerms
from orsaflow.subjects.valuation.queries import in_force
from orsaflow.subjects.valuation.queries.contracts import InForce, read_contracts

_RECENT_YEARS = 3  # of claims, which give the pace of onsets where there is no contract to give it


class Portfolios:
    """Numbers the distinct bases. `examples` has a segment and a sex that has each."""

    def __init__(self, assumptions: Assumptions) -> None:
        self.examples: list[tuple[str | None, str | None]] = []
        self._assumptions = assumptions
        self._numbers: dict[Hashable, int] = {}
        self._of_group: dict[Group, int] = {}

    def number(self, segment: str, sex: str) -> int:
        """The portfolio of a segment and sex, each empty where the rows give none."""
        if (segment, sex) not in self._of_group:
            example = segment or None, sex or None
            content = self._assumptions.terms.of(segment), self._assumptions.bases.of(*example).content()
            if content not in self._numbers:
                self._numbers[content] = len(self.examples)
                self.examples.append(example)
            self._of_group[segment, sex] = self._numbers[content]
        return self._of_group[segment, sex]

    def of_claims(self, claims: pd.DataFrame) -> dict[int, pd.DataFrame]:
        """Some claims by portfolio."""
        if claims.empty:
            return {}
        numbers = [self.number(segment, sex) for segment, sex in claims[GROUP].itertuples(index=False)]
        return {int(number): rows for number, rows in claims.groupby(pd.Series(numbers, claims.index))}


@dataclass(frozen=True, eq=False)
class Rows:
    """What there is to value. `recent` has the latest claims, where there is no contract to tell how many begin."""

    portfolios: Portfolios
    contracts: InForce
    claims: pd.DataFrame
    recent: pd.DataFrame

    @property
    def groups(self) -> pd.DataFrame:
        """The contracts' totals by segment and sex."""
        groups = self.contracts.groups
        return groups[groups["to_value"] | (groups["rows"] > 0)] if len(groups) else groups


def read_rows(ctx: Context, assumptions: Assumptions) -> Rows:
    """Read the contracts and the claims."""
    day = ctx.study.valuation_date
    portfolios = Portfolios(assumptions)
    contracts = read_contracts(ctx, assumptions.terms, portfolios.number)
    values_contracts = has_amounts(contracts.groups)
    claims = read_claims(ctx, day, assumptions.terms) if ctx.has("claims") else pd.DataFrame()
    recent = pd.DataFrame()
    if ctx.has("claims") and not values_contracts:
        recent = _with_benefits(ctx.query(in_force.recent_claims(day, assumptions.terms, _RECENT_YEARS)))

    book = assumptions.bases.of(None, None)
    if (
        values_contracts
        and contracts.groups["disability"].any()
        and (book.incidence is None or book.continuance is None)
    ):
        raise NotEnoughDataError(
            "contracts have disability cover, and there is no claims experience or table to value it on"
        )
    if len(claims) and claims["valued"].any():
        if book.continuance is None:
            raise NotEnoughDataError("claims are in payment, and there is no continuance to value them on")
        if claims["guessed"][claims["valued"]].all():
            raise NotEnoughDataError(
                f"none of the {claims['valued'].sum():,} claims in payment has an annual_benefit: map the column under "
                "inputs.claims.columns, or give an amount under inputs.claims.defaults"
            )
    elif not values_contracts:
        raise NotEnoughDataError("no contract in force and no claim in payment has a premium or a benefit")
    return Rows(portfolios, contracts, claims, recent)


def has_amounts(groups: pd.DataFrame) -> bool:
    """Whether any contract in force has a premium or a benefit."""
    return len(groups) > 0 and bool(groups["with_amounts"].any())


def read_claims(tables: Tables, day: date, terms: ProductTerms) -> pd.DataFrame:
    """The claims that are open or transferred."""
    return _with_benefits(tables.query(f"{in_force.claims(day, terms, tables.has('individuals'))} ORDER BY row"))


def claims_by_contract(claims: pd.DataFrame) -> pd.DataFrame:
    """The claim that each contract's life is in, by the contract's row. Where it has several, the latest counts."""
    if claims.empty:
        return pd.DataFrame(index=pd.Index([], dtype="int64"))
    linked = claims[claims["contract"] >= 0].sort_values(["transferred", "days_open"], kind="stable")
    return linked.drop_duplicates("contract").set_index("contract")


def _with_benefits(claims: pd.DataFrame) -> pd.DataFrame:
    """A claim without a benefit is `guessed` to have its segment's mean, or else the book's."""
    if claims.empty:
        return claims
    claims = claims.fillna({"segment": "", "sex": ""})
    given = claims["disability"]
    guess = given.groupby(claims["segment"]).transform("mean").fillna(given.mean()).fillna(0)
    return claims.assign(disability=given.fillna(guess), guessed=given.isna())
