"""Each product's profit and capital."""

from collections.abc import Sequence

from orsaflow.engine.stage import Dag, Node


def add_profitability(dag: Dag, sides: Sequence[Node], bases: Sequence[Node]) -> None:
    """Add its stages. `sides` make up the balance sheet, and the businesses are valued on the `bases`."""
