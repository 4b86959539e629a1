"""Bands of age."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from orsaflow.core.bands import Bands


@given(st.lists(st.integers(0, 120), max_size=6), st.integers(0, 60), st.sampled_from([np.int16, np.int64, float]))
def test_an_age_is_in_the_last_band_that_it_has_reached_among_few_lives_or_many(cuts, first, kind):
    bands, ages = Bands.cut((first, 100), cuts), np.arange(-3, 130).astype(kind)
    expected = [sum(age >= start for start in bands.starts[1:]) for age in ages]
    assert bands.index(ages).tolist() == [bands.index(age) for age in ages] == expected
