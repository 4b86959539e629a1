"""The disability model and the seven products of Christiansen, Denuit and Lazar's Example 2.1."""

from typing import NamedTuple

from orsaflow.actuarial.multistate.chain import Array, Chain, Payments
from orsaflow.actuarial.multistate.markov import MarkovModel

DISABILITY = Chain(
    ("active", "disabled", "dead"),
    (("active", "disabled"), ("active", "dead"), ("disabled", "active"), ("disabled", "dead")),
)
TRANSITIONS = tuple("_".join(transition) for transition in DISABILITY.transitions)


def disability_chain(transfers: bool = False, lapses: bool = False) -> Chain:
    """The paper's model, with a state of permanent disability, entered by transfer, and with lapses while active."""
    more = [("disabled", "transferred"), ("transferred", "dead")] * transfers + [("active", "lapsed")] * lapses
    states = dict.fromkeys([*DISABILITY.states, *(target for _, target in more)])
    return Chain(tuple(states), (*DISABILITY.transitions, *more))


def living(chain: Chain) -> list[str]:
    """The states of a disability chain in which the policy is in force, `active` first."""
    return [source for source, target in chain.transitions if target == "dead"]


class Product(NamedTuple):
    """A yearly annuity while disabled, and sums on death and on survival. Premiums are waived while disabled."""

    title: str
    annuity: float
    on_death: float
    on_survival: float

    def benefits(self, chain: Chain, term: int) -> Payments:
        """The annuity falls yearly in advance, and the death benefit at death."""
        alive = living(chain)
        return Payments.of(
            chain,
            term,
            in_advance=dict.fromkeys(alive[1:], self.annuity),
            at_end=dict.fromkeys(alive, self.on_survival),
            on_transition={(state, "dead"): self.on_death for state in alive},
        )


PRODUCTS = {
    "a": Product("Disability", 1000, 0, 0),
    "b": Product("Disability and pure endowment", 1000, 0, 10_000),
    "c": Product("Disability and temporary life", 1000, 10_000, 0),
    "d": Product("Disability and endowment", 1000, 10_000, 10_000),
    "e": Product("Pure endowment with waiver", 0, 0, 10_000),
    "f": Product("Temporary life with waiver", 0, 10_000, 0),
    "g": Product("Endowment with waiver", 0, 10_000, 10_000),
}


def priced_products(model: MarkovModel) -> tuple[Array, Payments]:
    """Each product's equivalence premium, due yearly in advance while active, and its benefits less premiums."""
    term = model.forces.shape[-2]
    benefits = Payments.stack([product.benefits(model.chain, term) for product in PRODUCTS.values()])
    unit = Payments.of(model.chain, term, in_advance={"active": 1})
    premiums = model.equivalence_premium(benefits, unit, "active")
    return premiums, benefits + unit * -premiums
