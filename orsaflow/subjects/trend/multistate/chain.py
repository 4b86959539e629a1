"""The states of a policy and what it pays; the disability model, and the seven products of Example 2.1."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.core.curve import Array

Transition = tuple[str, str]


@dataclass(frozen=True)
class Chain:
    """A state space and its transition space. Arrays list states and transitions in this order."""

    states: tuple[str, ...]
    transitions: tuple[Transition, ...]

    def __post_init__(self) -> None:
        if len(set(self.states)) < len(self.states) or len(set(self.transitions)) < len(self.transitions):
            raise ValueError("a state or a transition is listed twice")
        for source, target in self.transitions:
            if source == target or not {source, target} <= set(self.states):
                raise ValueError(f"{source} to {target} does not join two different states of {self.states}")

    @property
    def sources(self) -> list[int]:
        """The number of the state that each transition leaves."""
        return [self.states.index(source) for source, _ in self.transitions]

    @property
    def targets(self) -> list[int]:
        """The number of the state that each transition enters."""
        return [self.states.index(target) for _, target in self.transitions]

    def by_source(self, amounts: Array) -> Array:
        """Sum amounts by transition, `(..., transitions)`, into the states that they leave, `(..., states)`."""
        return amounts @ np.eye(len(self.states))[self.sources]

    def generator(self, forces: Array) -> Array:
        """The intensity matrices `(..., states, states)` of forces `(..., transitions)`. Rows sum to zero."""
        size = len(self.states)
        matrix = np.zeros((*forces.shape[:-1], size, size))
        matrix[..., self.sources, self.targets] = forces
        matrix[..., range(size), range(size)] = -self.by_source(forces)
        return matrix


@dataclass(frozen=True)
class Payments:
    """Benefits less premiums on a grid of steps. Leading axes, such as products, broadcast against the forces'.

    `due` `(..., steps + 1, states)` falls at each time of the grid, to whoever is in the state. `continuous`
    `(..., steps, states)` is a yearly amount paid through the step. `on_transition` `(..., steps, transitions)` is
    paid at the moment of the transition.
    """

    due: Array
    continuous: Array
    on_transition: Array

    @classmethod
    def of(
        cls,
        chain: Chain,
        steps: int,
        *,
        in_advance: Mapping[str, ArrayLike] | None = None,
        at_end: Mapping[str, float] | None = None,
        continuous: Mapping[str, ArrayLike] | None = None,
        on_transition: Mapping[Transition, ArrayLike] | None = None,
    ) -> "Payments":
        """One policy's payments by name. An amount is level, or has one value for each step."""
        size = len(chain.states)
        made = cls(np.zeros((steps + 1, size)), np.zeros((steps, size)), np.zeros((steps, len(chain.transitions))))
        for state, amount in (in_advance or {}).items():
            made.due[:-1, chain.states.index(state)] = amount
        for state, amount in (at_end or {}).items():
            made.due[-1, chain.states.index(state)] = amount
        for state, amount in (continuous or {}).items():
            made.continuous[:, chain.states.index(state)] = amount
        for transition, amount in (on_transition or {}).items():
            made.on_transition[:, chain.transitions.index(transition)] = amount
        return made

    @classmethod
    def stack(cls, policies: list["Payments"]) -> "Payments":
        """Several policies' payments along a new first axis."""
        return cls(*(np.stack(parts) for parts in zip(*(policy.parts for policy in policies), strict=True)))

    @property
    def parts(self) -> tuple[Array, Array, Array]:
        """The three arrays, in the order of the fields."""
        return self.due, self.continuous, self.on_transition

    def __getitem__(self, index: int | slice | tuple[slice | None, ...] | None) -> "Payments":
        return Payments(*(part[index] for part in self.parts))

    def __add__(self, other: "Payments") -> "Payments":
        return Payments(*(ours + theirs for ours, theirs in zip(self.parts, other.parts, strict=True)))

    def __mul__(self, factor: ArrayLike) -> "Payments":
        """Scale by a number, or by an array over the leading axes."""
        return Payments(*(part * np.asarray(factor)[..., None, None] for part in self.parts))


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
