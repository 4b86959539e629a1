from pathlib import Path

import pandas as pd
import pytest

from orsaflow.subjects.medical.basis import TechnicalBasis


@pytest.fixture(scope="session")
def reference():
    """Read a table of reference figures."""
    return lambda name: pd.read_csv(Path(__file__).parent / "reference" / f"{name}.csv")


@pytest.fixture(scope="session")
def basis(reference):
    """Ages 20 to 113, without lapses."""
    return TechnicalBasis.from_frame(reference("medical_basis"))


@pytest.fixture(scope="session")
def lapsing_basis(reference):
    """The premium indexing paper's basis."""
    return TechnicalBasis.from_frame(reference("indexing_basis"))
