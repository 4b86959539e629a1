"""Set the basis against the insurer's own history."""

from orsaflow.engine.stage import Dag


def add_back_test(dag: Dag) -> None:
    """Add its stages, after those of the valuation and the SCR."""
