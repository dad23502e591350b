"""The shared checks catch what they claim to."""

import casadi as ca
import pytest
from correlations.sweeps import assert_finite, assert_smooth


def test_a_small_jump_is_found():
    with pytest.raises(AssertionError, match="jump at 2300"):
        assert_smooth(lambda x: x**0.8 * (1 + 0.005 * (x > 2300)), 1, 1e6)


def test_a_small_kink_is_found():
    with pytest.raises(AssertionError, match="kink at 2300"):
        assert_smooth(lambda x: x**0.8 * ca.fmax(x, 2300) ** 0.005, 1, 1e6)


def test_an_infinite_slope_is_found():
    with pytest.raises(AssertionError, match="x"):
        assert_finite(lambda x: (1 + ca.sqrt(x),), x=[1.0, 0.0])
