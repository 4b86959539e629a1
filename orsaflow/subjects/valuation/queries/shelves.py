"""Sort rows onto shelves in a scratch file, and take them back in chunks.

DuckDB's ORDER BY takes three times as long over millions of contracts, and all the memory that it is allowed.
"""

import pickle
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Columns = dict[str, NDArray[Any]]


def grouped(keys: NDArray[Any], rows: Mapping[str, NDArray[Any]]) -> Iterator[tuple[int, Columns]]:
    """Each key, a whole number from 0, with its rows in their order."""
    order = np.argsort(keys.astype(np.min_scalar_type(keys.max())), kind="stable")  # small keys are sorted by radix
    for where in np.split(order, np.flatnonzero(np.diff(keys.take(order))) + 1):
        yield int(keys[where[0]]), _taken(rows, where)


def _taken(rows: Mapping[str, NDArray[Any]], where: NDArray[np.intp]) -> Columns:
    """A column that stands for one value, as a broadcast does, stays so."""
    return {
        name: column.take(where, mode="clip") if column.strides[0] else np.broadcast_to(column[0], len(where))
        for name, column in rows.items()
    }


class Shelves:
    """Rows by the number of their shelf. Only one shelf is in memory at a time."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._places: dict[int, list[int]] = defaultdict(list)

    def put(self, shelf: int, rows: Columns) -> None:
        """Add rows to a shelf. A column that holds one value is stored as that value."""
        stored = {name: column if (column != column[0]).any() else column[:1] for name, column in rows.items()}
        with self._path.open("ab") as file:
            self._places[shelf].append(file.tell())
            pickle.dump(stored, file, protocol=5)

    def chunks(self, shelves: Iterable[int], order: str, size: int) -> Iterator[Columns]:
        """The rows of some shelves, each in the `order` of a column, so many at a time."""
        parts: list[Columns] = []
        room = size
        for shelf in filter(self._places.__contains__, shelves):
            rows = _joined(self._load(shelf))
            waiting = np.argsort(rows[order], kind="stable")
            while len(waiting):
                taken, waiting = waiting[:room], waiting[room:]
                parts.append(_taken(rows, taken))
                if not (room := room - len(taken)):
                    yield _joined(parts)
                    parts, room = [], size
        if parts:
            yield _joined(parts)

    def _load(self, shelf: int) -> list[Columns]:
        parts = []
        with self._path.open("rb") as file:
            for place in self._places[shelf]:
                file.seek(place)
                stored = pickle.load(file)
                parts.append(dict(zip(stored, np.broadcast_arrays(*stored.values()), strict=True)))
        return parts


def _joined(parts: list[Columns]) -> Columns:
    def column(each: list[NDArray[Any]]) -> NDArray[Any]:
        if any(part.strides[0] or part[0] != each[0][0] for part in each):
            return np.concatenate(each)
        return np.broadcast_to(each[0][0], sum(map(len, each)))

    return {name: column([part[name] for part in parts]) for name in parts[0]} if len(parts) > 1 else parts[0]
