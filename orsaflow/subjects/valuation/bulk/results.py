"""What some policies add to the book, whole or in the parts that treaties take."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from orsaflow.core.aggregation import Amounts
from orsaflow.subjects.cessions import cessions
from orsaflow.subjects.epifp import RiskGroup
from orsaflow.subjects.treaties import Programme
from orsaflow.subjects.valuation.assumptions import Assumptions
from orsaflow.subjects.valuation.bulk.batches import (
    Columns,
    parts_of,
)
from orsaflow.subjects.valuation.bulk.totals import GROSS, Totals
from orsaflow.subjects.valuation.model.basis import annuity_share

Share = Callable[[pd.DataFrame, bool], pd.DataFrame]
"""Gives the part of some contracts, or of some claims if told so, that is to be valued, with its `treaty`."""


def label(name: str, size: int) -> pd.Categorical:
    """One name for so many rows."""
    return pd.Categorical.from_codes(np.zeros(size, np.int8), [name])


def gross(rows: pd.DataFrame, _incurred: bool) -> pd.DataFrame:
    """The whole of every row."""
    return rows.assign(treaty=label(GROSS, len(rows)))


def ceded(programme: Programme, assumptions: Assumptions) -> Share:
    """The parts of the rows that some treaties take."""

    def as_paid(rows: pd.DataFrame) -> pd.DataFrame:
        """A claim on file shows its own degree, and a transferred one its annuity."""
        place, segments = pd.factorize(rows["segment"], use_na_sentinel=False)
        names = [name if isinstance(name, str) and name else None for name in segments]
        degree = np.array([assumptions.bases.of(name, None).degree_of_benefit for name in names])[place]
        after_transfer = np.array([annuity_share(assumptions.terms.of(name)) or 1.0 for name in names])[place]
        if "transferred" in rows:
            return rows.assign(degree=1.0, annuity_share=np.where(rows["transferred"], 1.0, after_transfer))
        return rows.assign(degree=degree, annuity_share=after_transfer)

    has_excess = any(treaty.kind == "excess" and treaty.cover == "disability" for treaty in programme.treaties.values())

    def share(rows: pd.DataFrame, incurred: bool) -> pd.DataFrame:
        measured = as_paid(rows) if has_excess else rows
        parts = [part[rows.columns].assign(treaty=name) for name, part in cessions(programme, measured, incurred)]
        return pd.concat(parts, ignore_index=True) if parts else rows.iloc[:0].assign(treaty=GROSS)

    return share


@dataclass
class Results:
    """What some policies add to the book."""

    totals: list[Totals] = field(default_factory=list)
    volumes: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    """By treaty, business and measure."""
    contract_points: list[Columns] = field(default_factory=list)
    claim_points: list[Columns] = field(default_factory=list)
    onsets: list[Columns] = field(default_factory=list)
    """A year's new claims, from which those not yet on file are found."""
    risk_groups: dict[str, RiskGroup] = field(default_factory=dict)
    """The profit in the future premiums of the gross contracts in force, by segment."""
    values: Columns = field(default_factory=dict)
    """Each policy's best estimate. It is not carried into a sum."""

    @classmethod
    def sum(cls, parts: Iterable[Results]) -> Results:
        """The results of some parts together."""
        total = cls()
        for part in parts:
            total.totals += part.totals
            total.volumes.update(part.volumes)
            total.contract_points += part.contract_points
            total.claim_points += part.claim_points
            total.onsets += part.onsets
            for segment, group in part.risk_groups.items():
                total.risk_groups[segment] = total.risk_groups.get(segment, RiskGroup()) + group
        total.totals = [Totals.sum(total.totals)]
        return total

    def measure(self, rows: Columns, **measures: Amounts) -> None:
        """Add to the volumes of the rows' treaties and businesses."""
        for (treaty, business), weights in parts_of(rows).items():
            self.volumes.update(
                {(treaty, business, name): float(np.dot(size, weights)) for name, size in measures.items()}
            )
