"""Number the groups of rows that are alike, so that NumPy can sum over them."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def numbered(*keys: Any) -> NDArray[np.int64]:
    """The number of each row's group, in order of first appearance. Each key is a label or a whole number."""
    number, count = np.zeros(len(keys[0]), np.int64), 1
    for key in keys:
        codes = key.codes if isinstance(key, pd.Categorical) else np.asarray(key)
        codes = codes.astype(np.int64, copy=False) if codes.dtype.kind in "biuf" else pd.factorize(codes)[0]
        low = int(codes.min())
        if (size := int(codes.max()) - low + 1) == 1:
            continue
        if count * size > 2**60:
            number, count = pd.factorize(number)[0], len(number)
        number, count = number * size + (codes - low), count * size
    return np.asarray(pd.factorize(number)[0]) if count > 1 else number


def one_of_each(number: NDArray[np.int64]) -> NDArray[np.int64]:
    """A row of each numbered group."""
    rows = np.zeros(number.max() + 1, np.int64)
    rows[number] = np.arange(len(number))
    return rows
