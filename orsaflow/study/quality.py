"""Settings of data validation."""

from orsaflow.study.base import Probability, Settings


class Quality(Settings):
    """When the checks of the inputs stop a run, or warn."""

    tolerance: Probability = 0.01
    """Share of an input's rows that may be quarantined; above it the run stops. The default is ours."""
    reconciliation_gap: Probability = 0.05
    """Relative gap between two bases' exposure or deaths in a year above which the run warns. The default is ours."""
