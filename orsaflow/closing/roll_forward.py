"""The position that an earlier valuation expected for a later date."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.core.sql import connect
from orsaflow.engine.context import Context
from orsaflow.store.explanation import FIGURES, Figures
from orsaflow.store.home import Store
from orsaflow.store.runs import StageRecord
from orsaflow.study.model import Study
from orsaflow.subjects.business import Business
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.queries.insurer import read_insurer

Side = tuple[Study, Sequence[StageRecord]]


def aged(part: Business, years: float, curve: Curve) -> Business:
    """A business some years on, if all went as expected.

    The cash flows due meanwhile are gone, and the others are nearer. Its charges follow the value of its outgo.
    """
    flows = {kind: (times[times > years] - years, paid[times > years]) for kind, (times, paid) in part.flows.items()}
    then, now = (
        sum(float(np.maximum(paid, 0) @ curve.discount(times)) for times, paid in side.values())
        for side in (part.flows, flows)
    )
    left = now / then if then else 1.0
    return replace(part, flows=flows, losses={name: loss * left for name, loss in part.losses.items()})


def as_expected(store: Store, earlier: Side, later: Side) -> Figures:
    """The later position, with the earlier businesses aged in place of its own. Both sides have one curve."""
    years = (later[0].valuation_date - earlier[0].valuation_date).days / 365.25
    with _insurer(store, *earlier) as then, _insurer(store, *later) as now:
        today = replace(now, in_force=[aged(part, years, then.curve) for part in then.in_force]).today
    figures = today.liabilities.best_estimate, today.own_funds, today.scr, today.ratio
    return {key: None if value is None else float(value) for key, value in zip(FIGURES, figures, strict=True)}


@contextmanager
def _insurer(store: Store, study: Study, stages: Sequence[StageRecord]) -> Iterator[Insurer]:
    sources = [source for stage in stages for source in stage.sources(store)]
    with connect() as db, store.workspace() as scratch:
        yield read_insurer(Context(db, sources, study, list(Study.model_fields), [], scratch, map))
