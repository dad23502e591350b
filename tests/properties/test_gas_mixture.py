import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from properties.fluid_accuracy import flat

from openmdao_hx.properties.mixture import GasMixture

EXHAUST = {"Nitrogen": 0.75, "Oxygen": 0.16, "CO2": 0.05, "Water": 0.03, "Argon": 0.01}
R = 8.314462618


def state_at(mixture, p, T):
    return mixture.state(p, mixture.enthalpy_guess(p, T))


def dilute(key, gas, T):
    return PropsSI(key, "P", 1.0, "T", T, gas)


def least_margin(mixture, p, T):
    return min(float(span.margin) for span in mixture.ranges(p, T))


@pytest.mark.parametrize("T", [300.0, 847.0, 1990.0])
def test_caloric_properties_are_sums_over_partial_pressures(T):
    moles = {gas: share / PropsSI("M", gas) for gas, share in EXHAUST.items()}
    total = sum(moles.values())
    h, s, cp = (sum(share * dilute(key, gas, T) for gas, share in EXHAUST.items()) for key in "HSC")
    s -= sum(n * R * math.log(2e5 * n / total) for n in moles.values())

    state = GasMixture(EXHAUST).state(2e5, h)
    assert flat([state.T, state.s, state.cp]) == pytest.approx([T, s, cp], rel=2e-5)
    assert float(state.rho) == pytest.approx(2e5 / (total * R * T), rel=2e-5)
    assert float(state.quality) == float(state.void) == 1


@pytest.mark.parametrize(
    ("field", "key", "tolerance", "T_max"),
    [
        ("rho", "D", 1e-3, 2000),
        ("cp", "C", 1e-3, 2000),
        ("mu", "V", 0.01, 2000),
        # Hotter, CoolProp's air conducts less than both its nitrogen and its oxygen.
        ("k", "L", 0.02, 800),
    ],
)
def test_mixed_air_is_close_to_coolprops_air(field, key, tolerance, T_max):
    T = np.linspace(200, T_max, 7)
    state = state_at(GasMixture({"N2": 0.7557, "O2": 0.2316, "Ar": 0.0127}), 1e4, T)
    assert flat(getattr(state, field)) == pytest.approx(PropsSI(key, "P", 1e4, "T", T, "Air"), rel=tolerance)


def test_transport_of_unlike_gases_follows_wilke_and_wassiljewa():
    gases, T = ("Hydrogen", "CO2"), 400.0
    M, mu, k = ([dilute(key, gas, T) for gas in gases] for key in "MVL")
    y = [0.1 / M[0], 0.9 / M[1]]

    def weight(i, j):
        phi = (1 + (mu[i] / mu[j]) ** 0.5 * (M[j] / M[i]) ** 0.25) ** 2 / (8 + 8 * M[i] / M[j]) ** 0.5
        return y[i] / (y[i] + y[j] * phi)

    state = state_at(GasMixture({"Hydrogen": 0.1, "CO2": 0.9}), 1e5, T)
    expected = [weight(0, 1) * values[0] + weight(1, 0) * values[1] for values in (mu, k)]
    assert flat([state.mu, state.k]) == pytest.approx(expected, rel=1e-4)


def test_the_dew_point_is_reported():
    moles = {gas: share / PropsSI("M", gas) for gas, share in EXHAUST.items()}
    dew = PropsSI("T", "P", 1e5 * moles["Water"] / sum(moles.values()), "Q", 1, "Water")
    exhaust = GasMixture(EXHAUST)
    assert least_margin(exhaust, 1e5, dew - 0.1) < 0 < least_margin(exhaust, 1e5, dew + 0.1)


def test_a_dense_gas_is_reported():
    gas = GasMixture({"CO2": 1.0})
    assert PropsSI("Z", "P", 2e5, "T", 320, "CO2") > 0.98 > PropsSI("Z", "P", 1e6, "T", 320, "CO2")
    assert least_margin(gas, 1e6, 320) < 0 < least_margin(gas, 2e5, 320)


def test_exhaust_holds_from_200_to_2500_kelvin():
    limits = GasMixture(EXHAUST).limits(1e5)
    assert float(limits.T_min) < 200 and limits.T_max > 2500


def test_equality_ignores_order_spelling_and_absent_gases():
    mixture = GasMixture({"Nitrogen": 0.75, "Oxygen": 0.25})
    assert mixture == GasMixture({"o2": 0.25, "N2": 0.75, "Argon": 0})
    assert mixture != GasMixture({"Nitrogen": 0.76, "Oxygen": 0.24})


def test_a_component_without_transport_leaves_the_mixture_without():
    mixture = GasMixture({"Nitrogen": 0.5, "Neon": 0.5})
    assert not mixture.has_transport
    assert np.isnan(float(state_at(mixture, 1e5, 300).k))


@pytest.mark.parametrize(
    ("fractions", "message"),
    [
        ({"Nitrogen": 0.75, "Oxygen": 0.23}, "sum to 1, not 0.98"),
        ({}, "sum to 1, not 0"),
        ({"Nitrogen": 77, "Oxygen": 23}, "fraction of Nitrogen must be a number from 0 to 1"),
        ({"Nitrogen": 1.0, "Oxygen": math.nan}, "fraction of Oxygen"),
        ({"Nitrogen": "1"}, "fraction of Nitrogen"),
        ({"Nitrogen": 0.5, "N2": 0.5}, "Nitrogen twice"),
        ({"Nitrogn": 1.0}, "did you mean 'Nitrogen'"),
        ("Nitrogen", "takes mass fractions"),
    ],
)
def test_bad_fractions_are_refused(fractions, message):
    with pytest.raises(ValueError, match=message):
        GasMixture(fractions)
