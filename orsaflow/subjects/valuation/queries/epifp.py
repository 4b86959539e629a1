"""The table of the profit in the contracts' future premiums."""

from collections import defaultdict
from collections.abc import Mapping

from orsaflow.document.pooling import pooled
from orsaflow.engine.context import Context
from orsaflow.subjects.epifp import RiskGroup, epifp_rows
from orsaflow.subjects.valuation.bulk.totals import IN_FORCE


def write_epifp(ctx: Context, by_segment: Mapping[str, RiskGroup]) -> None:
    """Each segment is a homogeneous risk group. Those so small that they could show a person share a row."""
    sizes = [(name or None, round(group.policies), group.epifp) for name, group in by_segment.items()]
    named = {name for name, _, _ in pooled(sizes)}
    shown: dict[str | None, list[RiskGroup]] = defaultdict(list)
    for name, group in sorted(by_segment.items()):
        shown[name if name in named else None].append(group)
    ctx.write("epifp", epifp_rows(IN_FORCE, shown))
