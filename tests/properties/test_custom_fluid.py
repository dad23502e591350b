import math

import numpy as np
import pytest
from properties.fluid_accuracy import flat

from openmdao_hx.properties.custom import CustomFluid
from openmdao_hx.properties.lookup import as_fluid

OIL = {"name": "oil", "rho": 900, "cp": 2000, "mu": 0.01, "k": 0.13}


def state_at(fluid, p, T):
    return fluid.state(p, fluid.enthalpy_guess(p, T))


def test_a_constant_liquid_is_exactly_linear():
    oil, h = CustomFluid(**OIL), np.array([-5e5, 0.0, 3e6])
    for p in (1e3, 1e8):
        state = oil.state(p, h)
        assert (flat(state.T) == 298.15 + h / 2000).all()
        found = flat([state.rho, state.cp, state.mu, state.k, state.quality])
        assert (found == np.repeat([900, 2000, 0.01, 0.13, 0], 3)).all()
    assert flat([oil.limits(1e5).T_min, oil.limits(1e5).T_max]) == pytest.approx([1, 3000], rel=1e-4)


def test_pumping_a_liquid_reversibly_takes_pressure_rise_over_density():
    oil = CustomFluid(**OIL)
    assert float(oil.state(51e5, 1e5 + 50e5 / 900).s) == pytest.approx(float(oil.state(1e5, 1e5).s), abs=1e-9)


def test_an_ideal_gas_follows_the_closed_forms():
    gas, R = CustomFluid(molar_mass=0.004, cp=5196.5, mu=2e-5, k=0.15), 8.314462618 / 0.004
    before, after = state_at(gas, 1e5, 20.0), state_at(gas, 8e5, 20.0 * 8 ** (R / 5196.5))
    assert float(before.rho) == pytest.approx(1e5 / (R * 20), rel=1e-9)
    assert float(after.s) == pytest.approx(float(before.s), rel=1e-9)
    assert float(before.quality) == float(before.void) == 1


def test_a_linear_heat_capacity_is_integrated_exactly():
    oil = CustomFluid(**OIL | {"T": [250, 450], "cp": [1500, 2500]})  # cp = 250 + 5 T
    T = np.linspace(250, 450, 37)
    state = oil.state(101325, 250 * (T - 298.15) + 2.5 * (T**2 - 298.15**2))
    assert flat(state.T) == pytest.approx(T, rel=1e-8)
    assert flat(state.s) == pytest.approx(250 * np.log(T / 298.15) + 5 * (T - 298.15), abs=1e-4)
    assert flat([oil.limits(1e5).T_min, oil.limits(1e5).T_max]) == pytest.approx([250, 450], rel=1e-4)


def test_viscosity_is_interpolated_in_its_logarithm():
    oil = CustomFluid(**OIL | {"T": [300, 400], "mu": [1.0, 0.01]})
    assert float(state_at(oil, 1e5, 350).mu) == pytest.approx(0.1)


def test_an_uneven_table_is_met_without_overshoot():
    T, rho, cp = [250, 300, 301, 400, 410], [1000, 999, 900, 899, 899], [2000, 2000, 9e4, 2000, 2100]
    oil = CustomFluid(**OIL | {"T": np.array(T), "rho": rho, "cp": cp})
    at_points = state_at(oil, 1e5, T)
    assert flat([at_points.rho, at_points.cp]) == pytest.approx([*rho, *cp], rel=1e-9)
    between = oil.state(1e5, np.linspace(*flat(oil.enthalpy_guess(1e5, [250, 410])), 5000))
    assert np.diff(flat(between.rho)).max() < 1e-10
    assert np.diff(flat(between.T)).min() > 0
    assert flat(between.cp).min() > 2000 - 1e-6 and flat(between.cp).max() < 9e4 + 1e-6


def test_a_base_fluid_keeps_all_but_its_transport():
    neon, own = as_fluid("Neon"), CustomFluid(base="neon", T=[25, 425], mu=3e-5, k=[0.01, 0.05])
    theirs, ours = state_at(neon, 1e6, 225), state_at(own, 1e6, 225)
    assert (
        flat([ours.T, ours.rho, ours.s, ours.cp]).tolist()
        == flat([theirs.T, theirs.rho, theirs.s, theirs.cp]).tolist()
    )
    assert flat([ours.mu, ours.k]) == pytest.approx([3e-5, 0.03], rel=1e-3)
    assert own.has_transport and own.has_dome and own != neon
    assert float(own.saturation(1e5).vapour.mu) == 3e-5
    limits = own.limits(1e5)
    assert flat([limits.T_min, limits.T_max]) == pytest.approx([25, 425], rel=1e-4)
    assert limits.below_T_min == "leaves its property data"


def test_equality_follows_the_definition():
    assert CustomFluid(**OIL) == CustomFluid(**OIL | {"rho": 900.0})
    assert CustomFluid(**OIL) != CustomFluid(**OIL | {"k": 0.14})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rho": math.nan}, "rho must be a positive number"),
        ({"cp": -1}, "cp must be a positive number"),
        ({"mu": "0.01"}, "mu must be a positive number"),
        ({"k": True}, "k must be a positive number"),
        ({"k": None}, "give k too"),
        ({"rho": None}, "either rho.*or molar_mass"),
        ({"molar_mass": 0.029}, "either rho.*or molar_mass"),
        ({"rho": None, "molar_mass": 29}, "kg/mol"),
        ({"rho": None, "molar_mass": 0.002}, "cp must exceed the gas constant"),
        ({"mu": [0.1, 0.01]}, "give its temperatures as T"),
        ({"T": [300, 400], "mu": [0.1, math.inf]}, "every value of mu"),
        ({"T": [300, 350, 400], "mu": [0.1, 0.01]}, "mu has 2 values, but T has 3"),
        ({"T": [300, 400, 350]}, "350 follows 400"),
        ({"T": [-20, 80]}, "every value of T"),
        ({"T": [300]}, "at least two"),
        ({"T": [300, 400], "T_max": 500}, "within the table"),
        ({"T_min": 400, "T_max": 300}, "must be below T_max"),
        ({"base": "Neon"}, "rho comes from the base fluid"),
        ({"base": "Neon", "rho": None, "cp": None, "mu": None}, "give mu too"),
        ({"base": "Neonn"}, "did you mean"),
    ],
)
def test_bad_data_are_refused_by_name(changes, message):
    with pytest.raises(ValueError, match=f"^oil: .*{message}"):
        CustomFluid(**OIL | changes)
