"""Run what the standard view needs. The other views' models are slow, and are used only if already stored."""

from collections.abc import Sequence

from orsaflow.engine.execute import execute
from orsaflow.engine.run import DirectRunner
from orsaflow.engine.stage import Node
from orsaflow.store.home import Store
from orsaflow.store.runs import StageRecord
from orsaflow.study.model import Study

_OTHER_VIEWS = {"shocks", "trend", "medical_scr", "pmi_capital"}  # subjects and stages


def left_out(name: str) -> StageRecord:
    """The record of a stage that is passed over."""
    return StageRecord(name, "skipped", fingerprint="-", message="is not needed for the standard view")


def result(node: Node, study: Study, store: Store, upstream: Sequence[StageRecord]) -> StageRecord:
    """A stage's result, unless it serves the other views alone and would have to be computed."""
    dispensable = bool({node.name, node.stage.subject} & _OTHER_VIEWS)
    record = execute(node.stage, study, store, upstream, stored_only=dispensable)
    return left_out(node.name) if record.state == "blocked" else record


class StandardViewRunner(DirectRunner):
    """Runs stages as `result` does."""

    def result(self, node: Node, upstream: Sequence[StageRecord], recompute: bool) -> StageRecord:
        return result(node, self.study, self.store, upstream)
