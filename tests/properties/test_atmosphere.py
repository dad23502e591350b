import casadi as ca
import numpy as np
import pytest
from ambiance import Atmosphere
from correlations.sweeps import assert_smooth, numbers

from openmdao_hx.properties.atmosphere import MAX_ALTITUDE, MIN_ALTITUDE, standard_atmosphere

LAYER_BASES = [11e3, 20e3, 32e3, 47e3, 51e3]


def reference(altitude):
    air = Atmosphere(Atmosphere.geop2geom_height(altitude))
    return air.temperature, air.pressure, air.density, air.speed_of_sound


def test_matches_ambiance_at_every_altitude():
    altitude = np.arange(MIN_ALTITUDE + 50, MAX_ALTITUDE, 100.0)
    for ours, theirs in zip(standard_atmosphere(ca.DM(altitude)), reference(altitude), strict=True):
        # ambiance restarts each layer from a pressure tabulated to six digits.
        assert numbers(ours) == pytest.approx(theirs, rel=1e-5)


@pytest.mark.parametrize("base", LAYER_BASES)
def test_layers_are_joined_smoothly_at_little_cost(base):
    T, p, _, _ = reference(base)
    air = standard_atmosphere(base)
    assert abs(air.T - T[0]) < 0.025
    assert air.p == pytest.approx(p[0], rel=1e-5)
    assert_smooth(lambda z: standard_atmosphere(z).T - T[0], base - 101, base + 100, log=False)
    assert_smooth(lambda z: standard_atmosphere(z).p, base - 101, base + 100, log=False)


def test_sea_level():
    assert standard_atmosphere(0.0) == pytest.approx((288.15, 101325.0, 1.225, 340.294), rel=1e-6)


def test_an_offset_warms_the_air_at_the_same_pressure():
    standard, hot = standard_atmosphere(10e3), standard_atmosphere(10e3, temperature_offset=15.0)
    ratio = 238.15 / 223.15
    expected = (238.15, standard.p, standard.rho / ratio, standard.speed_of_sound * ratio**0.5)
    assert hot == pytest.approx(expected)


def test_the_pressure_gradient_is_hydrostatic():
    z = ca.SX.sym("z")
    air = standard_atmosphere(z)
    gravity = ca.Function("gravity", [z], [-ca.jacobian(air.p, z) / air.rho])
    assert numbers(gravity(ca.DM([0.0, 5e3, *LAYER_BASES, 70e3]).T)) == pytest.approx(9.80665, rel=2e-4)
