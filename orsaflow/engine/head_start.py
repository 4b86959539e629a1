"""Use the seconds in which Prefect's server starts."""

from contextlib import suppress
from importlib import import_module

from orsaflow.engine.execute import execute
from orsaflow.engine.readiness import obstacle, usable_upstream
from orsaflow.engine.stage import Dag
from orsaflow.errors import OrsaflowError
from orsaflow.store.home import Store
from orsaflow.store.runs import StageRecord
from orsaflow.study.model import Study


def head_start(dag: Dag, study: Study, store: Store) -> None:
    """Hash the inputs and the stored stages, and import the libraries of the stages that are not stored.

    Nothing is computed, and any fault is left for the run to meet and record.
    """
    ended: dict[str, StageRecord] = {}
    with suppress(OrsaflowError, OSError):
        for name, node in dag.nodes.items():
            upstream = usable_upstream(node, ended)
            ended[name] = obstacle(node, study, ended) or execute(node.stage, study, store, upstream, stored_only=True)
    for name, record in ended.items():
        for module in dag[name].stage.imports if record.state == "blocked" else ():
            import_module(module)
