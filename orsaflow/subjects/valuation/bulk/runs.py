"""Call the model once for each distinct set of arguments."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, is_dataclass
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
    if isinstance(first, tuple | list):
        return len(first) == len(second) and all(map(equal, first, second))
    if isinstance(first, Mapping):
        return first.keys() == second.keys() and all(equal(first[key], second[key]) for key in first)
    if is_dataclass(first):
        return equal(vars(first), vars(second))
    return bool(first == second)


@dataclass
class Runs:
    """The calls made so far. Many shocks leave the claims, or all the rates, as they were."""

    _made: list[tuple[tuple[Any, ...], Any]] = field(default_factory=list)

    def __call__(self, function: Callable[[*Arguments], Result], *arguments: *Arguments) -> Result:
        """The function's result, which is computed unless it has been called with equal arguments."""
        call = (function, *arguments)
        for earlier, result in self._made:
            if equal(earlier, call):
                return cast(Result, result)
        result = function(*arguments)
        self._made.append((call, result))
        return result

    def copy(self) -> Runs:
        """One that knows these calls, and keeps its later ones to itself."""
        return Runs(list(self._made))
