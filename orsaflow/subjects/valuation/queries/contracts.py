"""Read the contracts once, and give them back portfolio by portfolio, in order of age."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from orsaflow.engine.context import Context
from orsaflow.subjects.experience.bases import GROUP
from orsaflow.subjects.valuation.assumptions import ProductTerms
from orsaflow.subjects.valuation.bulk.batches import AMOUNTS, PREMIUM_DATES
from orsaflow.subjects.valuation.bulk.totals import IN_FORCE, NEW
from orsaflow.subjects.valuation.model.arrays import Integers
from orsaflow.subjects.valuation.queries import in_force
from orsaflow.subjects.valuation.queries.shelves import Columns, Shelves

_VECTORS_READ = 100  # a vector has 2,048 rows
_ROWS_IN_CHUNK = 200_000
_BAND = 60  # months of age
_MONTHS = ("age", "duration", "months", "claim_months", *PREMIUM_DATES)
_OTHERS = ("row", "days_since_issue", "loan_force", "surrender_share", "on_balance", *AMOUNTS)
_COUNTS = ("rows", "over", "no_benefit", "no_premium", "with_amounts", "disability", "forgone")
_NO_AGE = 10**6


class RiskClassPlace(NamedTuple):
    """The portfolio in which a segment and sex are valued, and their risk class in its basis."""

    portfolio: int
    risk_class: int


@dataclass(frozen=True, eq=False)
class InForce:
    """The contracts in force, and a year's new ones.

    `groups` has a row for each `segment` and `sex`, each empty where the contracts give none. It has their place,
    counts those in force, and sums the survival benefits `forgone` beyond a boundary. Of the contracts that are
    `to_value`, it has in months the `youngest` age, the `oldest` age under cover after one renewal, and the
    `longest` term.
    """

    groups: pd.DataFrame
    shelves: Shelves

    def chunks(self, portfolio: int) -> Iterator[pd.DataFrame]:
        """The contracts of a portfolio. In order of age, a chunk has few distinct states."""
        segment_of_group, segments = pd.factorize(self.groups["segment"])
        for rows in self.shelves.chunks(_shelves(portfolio), _ROWS_IN_CHUNK):
            rows |= {name: rows[name].astype(np.int32) for name in _MONTHS}
            rows["risk_class"] = self.groups["risk_class"].to_numpy()[rows["group"]]
            labels = {
                "business": pd.Categorical.from_codes(rows.pop("new").astype(np.int8), [IN_FORCE, NEW]),
                "segment": pd.Categorical.from_codes(segment_of_group[rows.pop("group")], segments),
            }
            yield pd.DataFrame(rows | labels, copy=False)


def _shelves(portfolio: int) -> tuple[int, int]:
    """The shelves of a portfolio's contracts in force, and of its new ones."""
    return 2 * portfolio, 2 * portfolio + 1


def read_contracts(ctx: Context, terms: ProductTerms, place_of: Callable[[str, str, int], RiskClassPlace]) -> InForce:
    """Put the individual base on shelves, by portfolio and by whether a contract is new business."""
    shelves = Shelves(ctx.scratch / "contracts", "age", _BAND)
    if not ctx.has("individuals"):
        return InForce(pd.DataFrame(), shelves)
    segment = "coalesce(segment, '')"
    sex = "coalesce(sex::VARCHAR, '')"
    groups = ctx.query(
        f"SELECT {segment} AS segment, {sex} AS sex, count(*) AS size FROM individuals GROUP BY ALL ORDER BY ALL"
    )
    if groups.empty:
        return InForce(pd.DataFrame(columns=["segment", "sex", *_COUNTS]), shelves)

    # DuckDB gives each row's segment and sex as their positions in alphabetical order.
    ctx.db.register("groups", groups)
    for name in GROUP:
        ctx.db.execute(f"CREATE TYPE {name}_label AS ENUM (SELECT DISTINCT {name} FROM groups ORDER BY ALL)")
    codes = f"enum_code({segment}::segment_label) AS segment, enum_code({sex}::sex_label) AS sex"
    own_codes = ctx.query(f"SELECT {codes} FROM groups ORDER BY ALL").to_numpy()
    group_of = np.zeros(own_codes.max(axis=0).astype(int) + 1, np.int32)
    group_of[own_codes[:, 0], own_codes[:, 1]] = np.arange(len(groups))

    groups = groups.join(pd.DataFrame([place_of(*group) for group in groups.itertuples(index=False)]))
    portfolio = groups["portfolio"].to_numpy()
    summary = _Summary(len(groups))
    months = ", ".join(f"least(greatest({name}, -1), 32767)::SMALLINT AS {name}" for name in _MONTHS)
    ctx.db.execute("SET max_streaming_buffer_size = '64MB'")  # DuckDB reads on while a batch is shelved
    for new in (False, True):
        rows_wanted = in_force.contracts(ctx.study.valuation_date, terms, new)
        ctx.db.execute(f"SELECT {codes}, over, forgone, {months}, {', '.join(_OTHERS)} FROM ({rows_wanted})")
        while len(frame := ctx.db.fetch_df_chunk(_VECTORS_READ)):
            rows = {name: column.to_numpy() for name, column in frame.items()}
            rows["group"] = group_of[rows.pop("segment"), rows.pop("sex")]
            if not new:
                summary.count(rows)
            del rows["forgone"]
            if (over := rows.pop("over")).any():
                rows = {name: column[~over] for name, column in rows.items()}
            summary.reach(rows)
            rows["new"] = np.broadcast_to(new, len(rows["group"]))
            shelves.put(2 * portfolio[rows["group"]] + new, rows)
    return InForce(groups.assign(**summary.columns()), shelves)


class _Summary:
    """The columns of `InForce.groups`, gathered batch by batch."""

    def __init__(self, groups: int) -> None:
        self._counts = {name: np.zeros(groups) for name in _COUNTS}
        self._youngest: Integers = np.full(groups, _NO_AGE)
        self._oldest: Integers = np.zeros(groups, np.int64)
        self._longest: Integers = np.zeros(groups, np.int64)

    def count(self, rows: Columns) -> None:
        running = ~rows["over"]
        has_benefit = rows["disability"] + rows["death"] + rows["instalment"] + rows["survival"] > 0
        has_premium = rows["premium"] + rows["waived_premium"] > 0
        weights = {
            "rows": None,
            "over": rows["over"],
            "forgone": rows["forgone"],
            "no_benefit": running & ~has_benefit,
            "no_premium": running & ~has_premium,
            "with_amounts": running & (has_benefit | has_premium),
            "disability": running & (rows["disability"] != 0),
        }
        for name, counts in self._counts.items():
            counts += np.bincount(rows["group"], weights[name], len(counts))

    def reach(self, rows: Columns) -> None:
        age = rows["age"].astype(np.int64)
        np.minimum.at(self._youngest, rows["group"], age)
        np.maximum.at(self._oldest, rows["group"], age + np.minimum(rows["months"] + 12, rows["claim_months"]))
        np.maximum.at(self._longest, rows["group"], rows["claim_months"].astype(np.int64))

    def columns(self) -> Columns:
        limits = {"youngest": self._youngest, "oldest": self._oldest, "longest": self._longest}
        return self._counts | limits | {"to_value": self._youngest != _NO_AGE}
