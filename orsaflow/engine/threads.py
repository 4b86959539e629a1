"""Keep linear algebra to one thread.

The matrices are small: more threads cost time, and would make a figure's last digits depend on the machine.
"""

import threading
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

Result = TypeVar("Result")
_lock = threading.Lock()
_limits: list[Any] = []  # one for each call in progress: the limit is the process's, so the last to end lifts it


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401 (it has a BLAS of its own, and only one that is loaded can be limited)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def on_one_thread(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a function under the limit."""
    with _lock:
        _limits.append(_controller().limit(limits=1))
    try:
        return function(*arguments)
    finally:
        with _lock:
            _limits.pop().restore_original_limits()
