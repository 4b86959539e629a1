"""Simulate the whole insurer."""

from collections.abc import Sequence

from orsaflow.engine.stage import Dag, Node


def add_futures(dag: Dag, sides: Sequence[Node], bases: Sequence[Node]) -> None:
    """Add its stages. `sides` make up the balance sheet, and the businesses are valued on the `bases`."""
