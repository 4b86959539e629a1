"""The table of the profit in the contracts' future premiums."""

from collections import defaultdict
from collections.abc import Mapping

from orsaflow.document.pooling import pooled
from orsaflow.engine.context import Context
from orsaflow.subjects.epifp import RiskGroup, epifp_rows
from orsaflow.subjects.valuation.assumptions import ProductTerms
from orsaflow.subjects.valuation.bulk.totals import IN_FORCE
from orsaflow.subjects.valuation.model.non_life import is_non_life


def write_epifp(ctx: Context, by_segment: Mapping[str, RiskGroup], terms: ProductTerms) -> None:
    """Each segment is a homogeneous risk group. Those so small that they could show a person share a row."""
    sizes = [(name or None, round(group.policies), group.epifp) for name, group in by_segment.items()]
    named = {name for name, _, _ in pooled(sizes)}
    shown: dict[str | None, list[RiskGroup]] = defaultdict(list)
    for name, group in sorted(by_segment.items()):
        shown[name if name in named else None].append(group)
    pooled_segments = [name for name in by_segment if name not in named]
    members = {row: pooled_segments if row is None else [row] for row in shown}
    non_life = [row for row, names in members.items() if all(is_non_life(terms.of(name)) for name in names)]
    ctx.write("epifp", epifp_rows(IN_FORCE, shown, non_life))
