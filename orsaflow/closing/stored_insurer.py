"""Read the insurer, and the tables beside it, from stages that have ended."""

from collections.abc import Iterator
from contextlib import contextmanager

from orsaflow.closing.replay import stored
from orsaflow.core.sql import connect
from orsaflow.engine.context import Context
from orsaflow.engine.readiness import Ended
from orsaflow.store.home import Store
from orsaflow.study.model import Study
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.queries.insurer import read_insurer

_OF_THE_INSURER = ("curve", "health_nslt", "health_cat", "run_off", "new_business", "holdings")


@contextmanager
def opened(store: Store, study: Study, ended: Ended, *names: str) -> Iterator[Context]:
    """The tables of those of some stages that have a result."""
    stages = [stored(store, ended[name]) for name in dict.fromkeys(names) if name in ended and ended[name].done]
    sources = [source for stage in stages for source in stage.sources(store)]
    with connect() as db, store.workspace() as scratch:
        yield Context(db, sources, study, list(Study.model_fields), [], scratch, map)


def stored_insurer(store: Store, study: Study, ended: Ended) -> Insurer:
    """With the plan's renewals and new business, and with the holdings, if their stages are among those."""
    with opened(store, study, ended, *_OF_THE_INSURER) as ctx:
        return read_insurer(ctx)
