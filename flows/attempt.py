"""One attempt at a stage, in whichever process, with an outcome that is safe to send and to log."""

import errno
import traceback
from collections.abc import Sequence
from dataclasses import dataclass

import duckdb

from orsaflow.core.errors import OrsaflowError
from orsaflow.engine.context import Mapper
from orsaflow.engine.execute import execute
from orsaflow.engine.run import failure
from orsaflow.flows.dag import quarterly_dag
from orsaflow.operations import interruption
from orsaflow.store.home import Store
from orsaflow.store.runs import StageRecord
from orsaflow.study.model import Study

_LASTING = (errno.ENOSPC, errno.EFBIG, errno.EROFS)


def may_pass(error: BaseException) -> bool:
    """Whether an error is of the kind that a network drive gives now and not a moment later."""
    if isinstance(error, duckdb.IOException):
        return not any(text in str(error) for text in ("No space left", "File too large"))
    return isinstance(error, OSError) and error.errno not in _LASTING


def where_unexpected(error: Exception) -> str:
    """Where an error was raised, unless it is one of ours. Its text is left out, as it may quote a cell."""
    return "" if isinstance(error, OrsaflowError) else "".join(traceback.format_tb(error.__traceback__))


@dataclass(frozen=True)
class Outcome:
    """A stage's record. Of a failure, it says whether it `may_pass`, and `where` it was raised if it was unexpected."""

    record: StageRecord
    may_pass: bool = False
    where: str = ""


@dataclass(frozen=True)
class Attempt:
    """A call of this runs or reuses the stage of that `name`. Another process builds the DAG for itself."""

    name: str
    study: Study
    store: Store
    upstream: Sequence[StageRecord]
    recompute: bool
    mapper: Mapper = map

    def __call__(self) -> Outcome:
        stage = quarterly_dag()[self.name].stage
        try:
            return Outcome(execute(stage, self.study, self.store, self.upstream, self.recompute, self.mapper))
        except Exception as error:
            if interruption.requested.is_set():
                raise
            return Outcome(failure(self.name, self.upstream, error), may_pass(error), where_unexpected(error))
