"""Read the contracts once, and give them back group by group, in order of age."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.engine.context import Context
from orsaflow.subjects.valuation import in_force
from orsaflow.subjects.valuation.business import NEW
from orsaflow.subjects.valuation.policies import AMOUNTS
from orsaflow.subjects.valuation.portfolio import label
from orsaflow.subjects.valuation.queries.shelves import Columns, Shelves

Group = tuple[str, str]  # a segment and a sex, each empty where the rows give none
_VECTORS_READ, _ROWS_IN_CHUNK = 100, 200_000  # a vector has 2,048 rows
_BAND = 60  # months of age
_MONTHS = ("age", "months", "claim_months")
_OTHERS = ("row", "line", "elapsed", "loan_force", "surrender_share", *AMOUNTS)
_COUNTS = ("rows", "over", "no_benefit", "no_premium", "with_amounts", "disability", "forgone")
_LIMITS = {"youngest": "min", "oldest": "max", "longest": "max"}


@dataclass(frozen=True, eq=False)
class InForce:
    """The contracts in force, and a year's new ones.

    `groups` counts those in force by `segment` and `sex`, sums the survival benefits `forgone` beyond a boundary, and
    has the limits in months of the ages and terms to be valued. Its index is each group's place on the `shelves`.
    """

    groups: pd.DataFrame
    shelves: Shelves

    def chunks(self, place: int) -> Iterator[pd.DataFrame]:
        """The contracts of a group. In order of age, a chunk needs few projections."""
        for rows in self.shelves.chunks([2 * place, 2 * place + 1], _ROWS_IN_CHUNK):
            business = pd.Categorical.from_codes(rows.pop("new").astype(np.int8), ["contracts", NEW])
            labels = {"business": business, "segment": label(self.groups["segment"][place], len(business))}
            yield pd.DataFrame(rows | {name: rows[name].astype(np.int32) for name in _MONTHS} | labels, copy=False)


def read_contracts(ctx: Context, terms: in_force.Terms) -> InForce:
    """Put the individual base on shelves, by group and by whether a contract is new business."""
    shelves, sums = Shelves(ctx.scratch / "contracts", "age", _BAND), list[dict[str, Any]]()
    if not ctx.has("individuals"):
        return InForce(pd.DataFrame(), shelves)
    segment, sex = "coalesce(segment, '')", "coalesce(sex::VARCHAR, '')"
    groups = ctx.query(f"SELECT DISTINCT {segment} AS segment, {sex} AS sex FROM individuals ORDER BY ALL")
    ctx.db.register("groups", groups)
    for name in groups:
        ctx.db.execute(f"CREATE TYPE {name}_label AS ENUM (SELECT DISTINCT {name} FROM groups ORDER BY ALL)")
    sexes = sorted(groups["sex"].unique())
    groups.index = pd.factorize(groups["segment"])[0] * len(sexes) + groups["sex"].map(sexes.index).to_numpy(int)
    place = f"enum_code({segment}::segment_label)::INTEGER * {len(sexes)} + enum_code({sex}::sex_label)"
    ctx.db.execute("SET max_streaming_buffer_size = '64MB'")  # DuckDB reads on while a batch is shelved
    for new in (False, True) if len(groups) else ():
        ctx.db.execute(
            f"""SELECT {place} AS place, over, forgone,
                {", ".join(f"greatest({name}, -1)::SMALLINT AS {name}" for name in _MONTHS)}, {", ".join(_OTHERS)}
            FROM ({in_force.contracts(ctx.study.valuation_date, terms, new)})"""
        )
        while len(frame := ctx.db.fetch_df_chunk(_VECTORS_READ)):
            columns = {name: column.to_numpy() for name, column in frame.items()}
            places, over, forgone = (columns.pop(name) for name in ("place", "over", "forgone"))
            if not new:
                counts = {"rows": np.bincount(places), "over": np.bincount(places, over)}
                counts["forgone"] = np.bincount(places, forgone)
                sums += [{"place": at} | {k: n[at] for k, n in counts.items()} for at in np.flatnonzero(counts["rows"])]
            if over.any():
                places, columns = places[~over], {name: column[~over] for name, column in columns.items()}
            columns["new"] = np.broadcast_to(new, len(places))
            for shelf, rows in shelves.put(2 * places + new, columns).items():
                sums.append({"place": shelf // 2} | ({} if new else _counts(rows)) | _limits(rows))
    totals = pd.DataFrame(sums, columns=["place", *_COUNTS, *_LIMITS]).groupby("place")
    return InForce(groups.join(totals.agg(dict.fromkeys(_COUNTS, "sum") | _LIMITS), how="inner"), shelves)


def _counts(rows: Columns) -> dict[str, Any]:
    benefits = rows["disability"] + rows["death"] + rows["instalment"] + rows["survival"] > 0
    premiums = rows["premium"] + rows["waived_premium"] > 0
    flags = {"no_benefit": ~benefits, "no_premium": ~premiums, "with_amounts": benefits | premiums}
    return {name: np.count_nonzero(flag) for name, flag in (flags | {"disability": rows["disability"]}).items()}


def _limits(rows: Columns) -> dict[str, Any]:
    age = rows["age"]
    return {"youngest": age.min(), "oldest": (age + rows["months"]).max(), "longest": rows["claim_months"].max()}
