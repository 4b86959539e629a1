"""Call the model once for each distinct set of arguments."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar, TypeVarTuple, cast

import numpy as np

Arguments = TypeVarTuple("Arguments")
Result = TypeVar("Result")


def equal(first: Any, second: Any) -> bool:
    """Whether two bases, or any of their parts, hold the same values."""
    if first is second:
        return True
    if type(first) is not type(second):
        return False
    if isinstance(first, np.ndarray):
        return first.shape == second.shape and bool((first == second).all())
    if hasattr(first, "__dataclass_fields__"):
        return equal(vars(first), vars(second))
    if isinstance(first, dict):
        return first.keys() == second.keys() and _all_equal(first.values(), map(second.get, first))
    if isinstance(first, (tuple, list)):
        return len(first) == len(second) and _all_equal(first, second)
    return bool(first == second)


def _all_equal(first: Iterable[Any], second: Iterable[Any]) -> bool:
    return all(equal(one, other) for one, other in zip(first, second, strict=True))


@dataclass
class Runs:
    """The calls made so far. Many shocks leave the claims, or all the rates, as they were."""

    _made: list[tuple[tuple[Any, ...], Any]] = field(default_factory=list)

    def __call__(self, function: Callable[[*Arguments], Result], *arguments: *Arguments) -> Result:
        """The function's result, which is computed unless it has been called with equal arguments."""
        call = (function, *arguments)
        for earlier, result in self._made:
            if earlier[0] is function and _all_equal(earlier, call):
                return cast(Result, result)
        result = function(*arguments)
        self._made.append((call, result))
        return result

    def copy(self) -> Runs:
        """One that knows these calls, and keeps its later ones to itself."""
        return Runs(list(self._made))
