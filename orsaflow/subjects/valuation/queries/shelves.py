"""Sort rows onto shelves in a scratch file, and take them back in chunks.

DuckDB's ORDER BY takes three times as long over millions of contracts, and all the memory that it is allowed.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from io import BufferedReader
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Columns = dict[str, NDArray[Any]]


class _Batch(NamedTuple):
    """Rows put on a shelf together. Each column has its `first` value and, if it has others, a place in the file."""

    band_edges: list[int]
    first: dict[str, Any]
    places: dict[str, int]


class Shelves:
    """Rows by the number of their shelf, and in the `order` of a column of whole numbers from 0.

    A shelf is read in bands, each of so great a `width` in that column, and only one band is in memory at a time.
    """

    def __init__(self, path: Path, order: str, width: int) -> None:
        self._path, self._order, self._width = path, order, width
        self._batches: dict[int, list[_Batch]] = defaultdict(list)

    def put(self, shelves: NDArray[Any] | int, rows: Mapping[str, NDArray[Any]]) -> dict[int, Columns]:
        """Add each row to its shelf, and give each shelf's new rows."""
        bands = rows[self._order] // self._width
        if not len(bands):
            return {}
        count = int(bands.max()) + 1
        found = {}
        keys = np.asarray(shelves, np.int64) * count + bands
        order = _sorted(keys)
        keys = keys.take(order)
        with self._path.open("ab") as file:
            for shelf in np.unique(keys[np.diff(keys, prepend=-1) > 0] // count).tolist():
                edges = np.searchsorted(keys, shelf * count + np.arange(count + 1))
                own = _taken(rows, order[edges[0] : edges[-1]])
                places = {}
                for name, column in own.items():
                    if (column != column[0]).any():
                        places[name] = file.tell()
                        file.write(column.data)
                first = {name: column[0] for name, column in own.items()}
                self._batches[shelf].append(_Batch((edges - edges[0]).tolist(), first, places))
                found[shelf] = own
        return found

    def chunks(self, shelves: Iterable[int], size: int) -> Iterator[Columns]:
        """The rows of some shelves, so many at a time. Rows of the same order keep that in which they were put."""
        parts: list[Columns] = []
        room = size
        for rows in self._bands(shelves):
            waiting = _sorted(rows[self._order] % self._width)
            while len(waiting):
                taken = waiting[:room]
                waiting = waiting[room:]
                parts.append(_taken(rows, taken))
                if not (room := room - len(taken)):
                    yield _joined(parts)
                    parts = []
                    room = size
        if parts:
            yield _joined(parts)

    def _bands(self, shelves: Iterable[int]) -> Iterator[Columns]:
        for batches in (self._batches[shelf] for shelf in shelves if shelf in self._batches):
            for band in range(max(len(batch.band_edges) for batch in batches) - 1):
                edges = ((batch, batch.band_edges[band : band + 2]) for batch in batches)
                if spans := [(batch, ends[0], ends[-1]) for batch, ends in edges if ends and ends[0] < ends[-1]]:
                    with self._path.open("rb") as file:
                        rows = {name: _read(file, name, spans) for name in batches[0].first}
                    yield rows


def _sorted(keys: NDArray[Any]) -> NDArray[np.intp]:
    return np.argsort(keys.astype(np.min_scalar_type(keys.max())), kind="stable")  # small keys are sorted by radix


def _read(file: BufferedReader, name: str, spans: list[tuple[_Batch, int, int]]) -> NDArray[Any]:
    """A column of some batches, each from one row to another. One that holds a single value comes as a broadcast."""
    first = spans[0][0].first[name]
    size = sum(high - low for _, low, high in spans)
    if any(batch.first[name].dtype != first.dtype for batch, _, _ in spans):
        raise TypeError(f"the column {name} was shelved in several types")
    if all(name not in batch.places and batch.first[name] == first for batch, _, _ in spans):
        return np.broadcast_to(first, size)
    column = np.empty(size, first.dtype)
    filled = 0
    for batch, low, high in spans:
        part = column[filled : (filled := filled + high - low)]
        if name not in batch.places:
            part[:] = batch.first[name]
            continue
        file.seek(batch.places[name] + low * column.itemsize)
        if file.readinto(part.data) != part.nbytes:
            raise OSError(f"{file.name} was cut short")
    return column


def _taken(rows: Mapping[str, NDArray[Any]], where: NDArray[np.intp]) -> Columns:
    """A column that stands for one value, as a broadcast does, stays so."""
    return {
        name: column.take(where, mode="clip") if column.strides[0] else np.broadcast_to(column[0], len(where))
        for name, column in rows.items()
    }


def _joined(parts: list[Columns]) -> Columns:
    def column(each: list[NDArray[Any]]) -> NDArray[Any]:
        if any(part.strides[0] or part[0] != each[0][0] for part in each):
            return np.concatenate(each)
        return np.broadcast_to(each[0][0], sum(map(len, each)))

    return {name: column([part[name] for part in parts]) for name in parts[0]} if len(parts) > 1 else parts[0]
