import math

import pytest
from support import C2, Z2

from fem_coax import Line
from fem_coax.testing import assert_close

LINE = Line.from_ratio(2)


def test_a_value_passes_within_its_tolerance_and_fails_past_it():
    assert_close(C2 * (1 + 0.9e-6), LINE, rtol=1e-6)
    with pytest.raises(AssertionError, match=r"off by \+1.10e-06; rtol is 1e-06"):
        assert_close(C2 * (1 + 1.1e-6), LINE, rtol=1e-6)


@pytest.mark.parametrize("value", [math.nan, math.inf, 0, -C2])
def test_nonsense_never_passes(value):
    with pytest.raises(AssertionError, match=r"The true value lies between 8\.17"):
        assert_close(value, LINE, rtol=0.5)


def test_the_message_names_a_likely_cause():
    with pytest.raises(AssertionError, match="60 in place of"):
        assert_close(Z2 * 60 / 59.9584916, LINE, quantity="z0_ohm", rtol=1e-6)


def test_there_is_no_pass_without_an_agreed_reference():
    with pytest.raises(AssertionError, match="inconclusive"):
        assert_close(177697, Line.from_ratio(1 + 1e-8), rtol=0.1)
