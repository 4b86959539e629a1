"""Read what there is to value, and sort it into portfolios, each of which is valued on one basis."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from orsaflow.core.errors import NotEnoughDataError
from orsaflow.engine.context import Context
from orsaflow.store.tables import Tables
from orsaflow.subjects.experience.bases import GROUP, Group
from orsaflow.subjects.valuation.assumptions import Assumptions, ProductTerms, RiskClass
from orsaflow.subjects.valuation.queries import annuities, on_file
from orsaflow.subjects.valuation.queries.contracts import InForce, RiskClassPlace, read_contracts
from orsaflow.subjects.valuation.settings import Valuation

_MOST_CLASSES = 24  # in one portfolio
_SMALL = 20_000  # contracts, in force or not, in a portfolio of several classes
_RECENT_YEARS = 3  # of claims, which give the pace of onsets where there is no contract to give it
# What a spell, an annuity or a sum due has in a column that only the others give.
_OTHERWISE = {"annuity": 0.0, "death": 0.0, "insured": 0.0, "days_unpaid": 0, "listed": False, "undated": False}


class Portfolios:
    """Gives each segment and sex its portfolio, and its risk class in it.

    Those with the same rates are one class. Small classes with the same terms share a portfolio, so that the cost of
    valuing them follows their lives and not their number. `classes` has a segment and a sex for each class.
    """

    def __init__(self, assumptions: Assumptions) -> None:
        self.classes: list[list[RiskClass]] = []
        self._assumptions = assumptions
        self._contracts: list[int] = []
        self._with_room: dict[Valuation, int] = {}
        self._by_content: dict[Hashable, RiskClassPlace] = {}
        self._by_group: dict[Group, RiskClassPlace] = {}

    def place(self, segment: str, sex: str, contracts: int = 0) -> RiskClassPlace:
        """The place of a segment and sex, each empty where the rows give none, that has so many contracts."""
        if (segment, sex) not in self._by_group:
            example = segment or None, sex or None
            terms = self._assumptions.terms.of(segment)
            adopted = self._assumptions.bases.of(*example)
            if terms.lapse_rate is not None:  # the observed rate is then not used
                adopted = replace(adopted, lapse=None, lapse_by_policy_year=None)
            content = terms, adopted.content()
            if content not in self._by_content:
                self._by_content[content] = self._new_class(example, terms, contracts)
            self._by_group[segment, sex] = self._by_content[content]
        return self._by_group[segment, sex]

    def of_claims(self, claims: pd.DataFrame) -> dict[int, pd.DataFrame]:
        """Some claims by portfolio, each with its `risk_class`."""
        if claims.empty:
            return {}
        places = pd.DataFrame([self.place(*group) for group in claims[GROUP].itertuples(index=False)], claims.index)
        claims = claims.assign(risk_class=places["risk_class"])
        return {int(number): rows for number, rows in claims.groupby(places["portfolio"])}

    def _new_class(self, example: RiskClass, terms: Valuation, contracts: int) -> RiskClassPlace:
        number = self._with_room.get(terms)
        if number is None or len(self.classes[number]) == _MOST_CLASSES or self._contracts[number] + contracts > _SMALL:
            number = self._with_room[terms] = len(self.classes)
            self.classes.append([])
            self._contracts.append(0)
        self.classes[number].append(example)
        self._contracts[number] += contracts
        return RiskClassPlace(number, len(self.classes[number]) - 1)


@dataclass(frozen=True, eq=False)
class RowsToValue:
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


def read_rows(ctx: Context, assumptions: Assumptions) -> RowsToValue:
    """Read the contracts and the claims."""
    day = ctx.study.valuation_date
    portfolios = Portfolios(assumptions)
    contracts = read_contracts(ctx, assumptions.terms, portfolios.place)
    values_contracts = has_amounts(contracts.groups)
    claims = read_claims(ctx, day, assumptions.terms)
    recent = pd.DataFrame()
    if ctx.has("claims") and not values_contracts:
        recent = _with_benefits(ctx.query(on_file.recent_claims(day, assumptions.terms, _RECENT_YEARS)))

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
        spells = claims[claims["valued"] & (claims["uncapped"] == 0)]
        if len(spells) and book.continuance is None:
            raise NotEnoughDataError("claims are in payment, and there is no continuance to value them on")
        if len(spells) and spells["guessed"].all():
            raise NotEnoughDataError(
                f"none of the {len(spells):,} claims in payment has an annual_benefit: map the column under "
                "inputs.claims.columns, or give an amount under inputs.claims.defaults"
            )
    elif not values_contracts:
        raise NotEnoughDataError("no contract in force and no claim in payment has a premium or a benefit")
    return RowsToValue(portfolios, contracts, claims, recent)


def has_amounts(groups: pd.DataFrame) -> bool:
    """Whether any contract in force has a premium or a benefit."""
    return len(groups) > 0 and bool(groups["with_amounts"].any())


def read_claims(tables: Tables, day: date, terms: ProductTerms) -> pd.DataFrame:
    """The claims that are open or transferred, the sums due on deaths, and the annuities, which are `listed`."""
    with_contracts = tables.has("individuals")
    with_annuities = tables.has("annuities")
    with_table = tables.has("invalidity_table")

    def read(query: str) -> pd.DataFrame:
        return tables.query(f"{query} ORDER BY row")

    spells = []
    others = []
    if tables.has("claims"):
        spells.append(_with_benefits(read(on_file.claims(day, terms, with_contracts, with_annuities, with_table))))
        if "amount_due" in tables.query("FROM claims LIMIT 0"):  # a run of an earlier release has no such column
            others.append(read(annuities.deaths_due(day, with_contracts)))
    if with_annuities:
        others.append(read(annuities.annuities(day, terms, with_contracts, with_table)))
    parts = [part for part in (*spells, *map(_with_benefits, others)) if len(part)]
    parts = [part.assign(**{name: value for name, value in _OTHERWISE.items() if name not in part}) for part in parts]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def claims_by_contract(claims: pd.DataFrame) -> pd.DataFrame:
    """The claim that each contract's life is in, by the contract's row. Where it has several, the latest counts.

    A claim that ends inside its deferred period pays nothing, but its life is then active again. So for the contract,
    those days are days of claim like any other.
    """
    if claims.empty:
        return pd.DataFrame(index=pd.Index([], dtype="int64"))
    linked = claims[claims["contract"] >= 0].sort_values(["transferred", "days_open"], kind="stable")
    linked = linked.assign(days_to_wait=linked["days_to_wait"] - linked["unsure_days"], period_days=0)
    return linked.drop_duplicates("contract").set_index("contract")


def _with_benefits(claims: pd.DataFrame) -> pd.DataFrame:
    """A claim without a benefit is `guessed` to have its segment's mean, or else the book's."""
    if claims.empty:
        return claims
    claims = claims.fillna({"segment": "", "sex": ""})
    given = claims["disability"]
    guess = given.groupby(claims["segment"]).transform("mean").fillna(given.mean()).fillna(0)
    return claims.assign(disability=given.fillna(guess), guessed=given.isna())
