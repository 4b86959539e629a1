"""How a fit says that it did not converge."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from orsaflow.core.messages import Note
from orsaflow.core.remarks import Notify

_failures: ContextVar[list[str] | None] = ContextVar("failures", default=None)


def did_not_converge(fit: str) -> None:
    """Say so to the stage that is listening, or else by a Python warning."""
    failures = _failures.get()
    if failures is None:
        warnings.warn(f"{fit} did not converge", RuntimeWarning, stacklevel=2)
    elif fit not in failures:
        failures.append(fit)


@contextmanager
def noting_convergence(note: Notify, rate: str) -> Iterator[None]:
    """Warn the report's reader of the fits in this block that do not converge."""
    failures: list[str] = []
    token = _failures.set(failures)
    try:
        yield
    finally:
        _failures.reset(token)
    if failures:
        remark = Note(
            "experience.not_converged",
            "In estimating {rate}, {fits:and} did not converge. The last iteration is used. Check the table "
            "actual_expected before relying on these rates, or value on a table.",
            rate=rate,
            fits=failures,
        )
        note("warning", remark)
