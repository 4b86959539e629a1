"""The best estimate of a book of lifelong medical policies, and its SLT health charges (Art. 152 to 159).

Each policy is taken at its anniversary: premium and expenses fall at the start of a year, and claims at its end.
The best estimate holds expected inflation and indexing, so that without expenses it is option 2's BE0.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orsaflow.core.aggregation import aggregate
from orsaflow.core.curve import Curve
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.medical.basis import Array, TechnicalBasis
from orsaflow.subjects.modules import charge_name

_CHARGES = {
    "medical_up": ("disability", "medical_up"),
    "medical_down": ("disability", "medical_down"),
    "mortality": ("mortality", "shock"),
    "longevity": ("longevity", "shock"),
    "expense": ("expense", "shock"),
    "lapse_up": ("lapse", "up"),
    "lapse_down": ("lapse", "down"),
    "lapse_mass": ("lapse", "mass"),
}


@dataclass(frozen=True)
class Terms:
    """Expenses, and the points that premium growth gains from each point of a shock to medical inflation."""

    expense_per_policy: float = 0.0
    expense_share: float = 0.0
    expense_inflation: float = 0.0
    pass_through: float = 0.0


@dataclass(frozen=True)
class Book:
    """Groups of like policies, with all that their valuation needs but the curve.

    Each group has a row of the basis, and sums of `policies`, `cover` (multiples of the basis's cost) and `premium`.
    The three indices are expected levels at t = 0 .. basis.years, and `severity` multiplies the claims then. `exits`
    are the chances of death and of lapse by age and year, and `staying` is what mass lapses leave of each year.
    """

    rows: NDArray[np.int64]
    policies: Array
    cover: Array
    premium: Array
    basis: TechnicalBasis
    cost_index: Array
    premium_index: Array
    terms: Terms
    expense_index: Array
    exits: tuple[Array, Array]
    severity: Array | float = 1.0
    staying: Array | float = 1.0

    @classmethod
    def of(cls, groups: pd.DataFrame, basis: TechnicalBasis, outlook: pd.DataFrame, terms: Terms) -> "Book":
        """From frames shaped as the tables `medical_book` and `medical_outlook`."""
        policies, cover, premium = (groups[name].to_numpy(float) for name in ("policies", "cover", "premium"))
        costs, premiums = (outlook[name].to_numpy(float) for name in ("cost_index", "premium_index"))
        rows, expenses = basis.rows(groups["age"]), (1 + terms.expense_inflation) ** np.arange(basis.years + 1.0)
        return cls(rows, policies, cover, premium, basis, costs, premiums, terms, expenses, basis.exits())

    @classmethod
    def stored(cls, frame: Callable[[str], pd.DataFrame], new_only: bool = False) -> "Book":
        """From the stage `medical_standard`'s tables; with `new_only`, the policies of the last twelve months."""
        groups, basis = frame("medical_book"), TechnicalBasis.from_frame(frame("medical_book_basis"))
        terms = Terms(**frame("medical_terms")[list(asdict(Terms()))].iloc[0])
        return cls.of(groups[groups["new"]] if new_only else groups, basis, frame("medical_outlook"), terms)

    def under(self, scenario: Scenario) -> "Book":
        """The book under a scenario. Its `inflation` is that of expenses, and prices do not follow its claims."""
        path, (death, lapse) = partial(scenario.path, years=self.basis.years, segment="medical"), self.exits
        book = self.with_costs(np.append(1, 1 + path("medical_claims")), path("medical_inflation"))
        book = book.with_expenses(1.0, path("inflation"))
        book = book.with_exits(death * (1 + path("mortality")), lapse * (1 + path("lapse")))
        return replace(book, staying=np.cumprod(1 - path("mass_lapse"), dtype=float))

    def with_costs(self, factor: Array | float, inflation: Array | float) -> "Book":
        """Costs times a factor, and an addition to each year's medical inflation."""
        return replace(
            self,
            cost_index=_faster(self.cost_index, inflation),
            premium_index=_faster(self.premium_index, self.terms.pass_through * inflation),
            severity=self.severity * factor,
        )

    def with_expenses(self, factor: float, inflation: Array | float) -> "Book":
        """Expenses times a factor, and an addition to each year's inflation of the amount for each policy."""
        terms = replace(self.terms, expense_share=factor * self.terms.expense_share)
        return replace(self, terms=terms, expense_index=factor * _faster(self.expense_index, inflation))

    def with_exits(self, death: Array, lapse: Array) -> "Book":
        """Other chances of death and lapse, held within 0 and 1."""
        return replace(self, exits=(np.clip(death, 0, 1), np.clip(lapse, 0, 1)))

    def provisions(self, discount: Array) -> Array:
        """Each group's best estimate; `discount` is v(0, t) for t = 0 .. basis.years."""
        in_force = self.basis.persistency(self.exits) * self.staying
        claims = (in_force * self.basis.future_cost()) @ (self.severity * self.cost_index * discount)[1:]
        paying = in_force * self.basis.future_premium()
        premiums = paying @ (self.premium_index * discount)[:-1] * (1 - self.terms.expense_share)
        expenses = in_force @ (self.expense_per_policy() * discount[:-1])
        return self.cover * claims[self.rows] + self.policies * expenses[self.rows] - self.premium * premiums[self.rows]

    def cash_flows(self) -> dict[str, Array]:
        """Expected payments of each kind at t = 0 .. basis.years; premiums are negative."""
        in_force = self.basis.persistency(self.exits) * self.staying
        policies, cover, premium = (
            np.bincount(self.rows, sums, self.basis.years) for sums in (self.policies, self.cover, self.premium)
        )
        premiums = premium @ (in_force * self.basis.future_premium()) * self.premium_index[:-1]
        expenses = policies @ in_force * self.expense_per_policy() + self.terms.expense_share * premiums
        claims = cover @ (in_force * self.basis.future_cost()) * (self.severity * self.cost_index)[1:]
        return {"premium": np.append(-premiums, 0), "expense": np.append(expenses, 0), "medical": np.append(0, claims)}

    def policies_in_force(self) -> Array:
        """On each anniversary."""
        policies = np.bincount(self.rows, self.policies, self.basis.years)
        return np.asarray(policies @ (self.basis.persistency(self.exits) * self.staying))

    def expense_per_policy(self) -> Array:
        """At the start of each year."""
        return self.terms.expense_per_policy * self.expense_index[:-1]


def _faster(index: Array, addition: Array | float) -> Array:
    """The index with an addition to each year's rate of growth."""
    growth = np.divide(index[1:], index[:-1], out=np.zeros(len(index) - 1), where=index[:-1] > 0)
    return np.cumprod(np.append(index[0], np.maximum(growth + addition, 0)))


@dataclass(frozen=True)
class Valued:
    """A book's signed loss under each shock, its cash flows and their values, and its size."""

    losses: dict[str, float]
    flows: dict[str, Array]
    values: dict[str, float]
    sizes: dict[str, float]

    def slt_health(self, rules: RuleSet) -> float:
        """The SLT health charge of this book alone: each sub-module's worst scenario, under the square root."""
        worst: dict[str, float] = {}
        for shock, (module, _) in _CHARGES.items():
            worst[module] = max(worst.get(module, 0.0), self.losses[shock])
        return aggregate(worst, rules.correlations.health_slt)

    def summary(self, rules: RuleSet) -> dict[str, float]:
        """The best estimate, the losses and their aggregate."""
        return {"best_estimate": sum(self.values.values()), **self.losses, "slt_health": self.slt_health(rules)}

    def charges(self) -> pd.DataFrame:
        """Rows of the table `charges`."""
        rows = [
            ("standard", f"health.slt.{module}", scenario, "medical", self.losses[shock])
            for shock, (module, scenario) in _CHARGES.items()
        ]
        return pd.DataFrame(rows, columns=["view", "module", "scenario", "business", "amount"])

    def cash_flows(self) -> pd.DataFrame:
        """Rows of the table `cash_flows`."""
        times = np.arange(len(self.flows["premium"]), dtype=float)
        kinds, amounts = np.repeat(list(self.flows), len(times)), np.concatenate(list(self.flows.values()))
        keys = {"business": "medical", "module": "health", "kind": kinds, "time": np.tile(times, len(self.flows))}
        return pd.DataFrame(keys | {"amount": amounts})

    def best_estimate(self) -> pd.DataFrame:
        """Rows of the table `best_estimate`."""
        rows = [("medical", "health", *pair) for pair in self.values.items()]
        return pd.DataFrame(rows, columns=["business", "module", "kind", "amount"])

    def volumes(self) -> pd.DataFrame:
        """Rows of the table `volumes`."""
        rows = [("medical", *pair) for pair in self.sizes.items()]
        return pd.DataFrame(rows, columns=["business", "measure", "amount"])


def shock_name(shock: str) -> str:
    """Its name in the tree of modules."""
    module, scenario = _CHARGES[shock]
    return charge_name(f"health.slt.{module}", scenario)


class Shock(NamedTuple):
    """A shocked book. A `selective` shock falls only on the policies whose provisions it raises."""

    book: Book
    selective: bool = False


def shocked_books(book: Book, rules: RuleSet) -> dict[str, Shock]:
    """Every shock but the mass lapse, which takes its share of each negative provision."""
    law = rules.health_slt
    death, lapse = book.exits
    fewer_lapses = lapse - np.minimum(law.lapse_down * lapse, law.lapse_down_limit)
    return {
        "medical_up": Shock(book.with_costs(1 + law.medical, law.medical_inflation)),
        "medical_down": Shock(book.with_costs(1 - law.medical, -law.medical_inflation)),
        "mortality": Shock(book.with_exits(death * (1 + law.mortality), lapse), selective=True),
        "longevity": Shock(book.with_exits(death * (1 - law.longevity), lapse), selective=True),
        "expense": Shock(book.with_expenses(1 + law.expense, law.expense_inflation)),
        "lapse_up": Shock(book.with_exits(death, lapse * (1 + law.lapse_up)), selective=True),
        "lapse_down": Shock(book.with_exits(death, fewer_lapses), selective=True),
    }


def value_book(book: Book, curve: Curve, rules: RuleSet) -> Valued:
    """Value a book and apply each shock."""
    discount = curve.discount(np.arange(book.basis.years + 1))
    base = book.provisions(discount)

    def loss(shock: Shock) -> float:
        rise = shock.book.provisions(discount) - base
        return float((np.maximum(rise, 0) if shock.selective else rise).sum())

    future_profit = float(np.maximum(-base, 0).sum())
    losses = {name: loss(shock) for name, shock in shocked_books(book, rules).items()}
    losses["lapse_mass"] = rules.health_slt.mass_lapse * future_profit
    flows = book.cash_flows()
    # Nothing is paid on death, so the capital at risk of Art. 251 is the negative best estimates.
    sizes = {"count": book.policies.sum(), "annual_premium": book.premium.sum(), "capital_at_risk": future_profit}
    return Valued(losses, flows, {kind: float(flow @ discount) for kind, flow in flows.items()}, sizes)
