"""The tank cooler against an integration on CoolProp and `ht`."""

import math

import fluids
import ht
import pytest
from CoolProp.CoolProp import PropsSI
from rigs import Feed, solved
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import openmdao_hx as hx

HELIUM = Feed("Helium", 0.06, 3e5, 15)


def test_the_tubes_against_an_integration():
    """The manifolds are made too short to count."""
    steel = hx.Material("steel", 7900, 2.0)
    inputs = {"manifold_length": 1e-6, "tube_length": 1.5, "tube_diameter": 9e-3, "wall_thickness": 1e-3}
    prob = solved(hx.TankCooler(material=steel), HELIUM, **inputs)
    names = ("isobaric_expansion_coefficient", "D", "V", "L", "Prandtl")
    beta, rho_l, mu_l, k_l, Pr_l = (PropsSI(n, "P", 1.75e5, "T", 20, "ParaHydrogen") for n in names)
    mdot, bore = 0.06 / 40, 7e-3

    def rates(x, state):
        T, rho, mu, k, Pr = (
            PropsSI(n, "P", state[0], "H", state[1], "Helium") for n in ("T", "D", "V", "L", "Prandtl")
        )
        Re = 4 * mdot / (math.pi * bore * mu)
        darcy = fluids.friction_factor(Re, 0)
        inner = 1 / (ht.turbulent_Gnielinski(Re, Pr, darcy) * k * math.pi) + math.log(9 / 7) / (4 * math.pi)

        def outer(dT):
            grashof = 9.80665 * beta * dT * 9e-3**3 * (rho_l / mu_l) ** 2
            return ht.Nu_horizontal_cylinder_Churchill_Chu(Pr_l, grashof) * k_l * math.pi * dT

        dT = brentq(lambda dT: outer(dT) * inner + dT - (20 - T), 0, 10)
        return -darcy / bore * (mdot / (math.pi / 4 * bore**2)) ** 2 / (2 * rho), outer(dT) / mdot

    start = 3e5, PropsSI("H", "P", 3e5, "T", 15, "Helium")
    p, h = solve_ivp(rates, (0, 1.5), start, rtol=1e-6).y[:, -1]
    assert 0.4 < prob["s.effectiveness"] < 0.8
    assert prob["s.Q"] == pytest.approx(0.06 * (h - start[1]), rel=0.01)
    assert prob["s.dp"] == pytest.approx(3e5 - p, rel=0.02)
    assert prob["s.mass"] == pytest.approx(7900 * 40 * 1.5 * math.pi * 8e-3 * 1e-3, rel=1e-4)


def test_the_manifolds_loss_in_laminar_flow():
    """The flow falls evenly along each, so the two lose what one would at the full flow."""
    oil = hx.CustomFluid(name="oil", rho=900, cp=2000, mu=0.1, k=0.1)
    part = hx.TankCooler(fluid=oil, tank_fluid="Water")
    prob = solved(part, Feed(oil, 0.1, 5e5, 290), T_tank=300, tube_length=1e-7, manifold_length=4)
    full = 128 * 0.1 * 2 * (0.05 / 900) / (math.pi * 0.02078**4)
    assert prob["s.dp"] == pytest.approx(full, rel=1e-3)


@pytest.mark.parametrize(("length", "binding"), [(6.0, "dp"), (3.0, "effectiveness")])
def test_sizing_meets_both_limits_and_uses_one_up(length, binding):
    prob = solved(hx.TankCooler(mode="size"), HELIUM, off_design={}, tube_length=length, manifold_length=2)
    limits = {"dp": 3e4, "effectiveness": 0.8}
    assert prob[f"s.{binding}"] == pytest.approx(limits[binding])
    assert prob["s.dp"] < 3e4 + 1e-3
    assert prob["s.effectiveness"] > 0.8 - 1e-9
    assert prob["off.Q"] == pytest.approx(prob["s.Q"], rel=1e-9)


def test_sizing_refuses_tubes_that_no_diameter_makes_long_enough():
    lengths = {"tube_length": 2.5, "manifold_length": 2}
    with pytest.raises(hx.InfeasibleError, match="use longer or more tubes"):
        solved(hx.TankCooler(mode="size"), HELIUM, **lengths)
    for bore in (0.003, 0.005, 0.008, 0.014, 0.04):
        diameters = {"tube_diameter": bore + 0.0033, "manifold_diameter": 6.8 * bore + 0.005}
        assert solved(hx.TankCooler(), HELIUM, **lengths, **diameters)["s.effectiveness"] < 0.8


def test_no_flow_a_warm_coolant_and_one_below_freezing():
    prob = solved(hx.TankCooler(num_nodes=3), HELIUM._replace(mdot=[0, 0.02, 0.02], state=[15, 21, 12]))
    assert (prob["s.Q"][0], prob["s.dp"][0]) == (0, 0)
    assert prob["s.Q"][1] < 0
    assert prob["s.freezing_margin"][2] == pytest.approx(12 - 13.85, abs=0.02)
    assert prob["s.range_margin"][2] < 0
    assert any(
        "node 2" in line and "freezing point of ParaHydrogen" in line for line in hx.range_warnings(prob)
    )


def test_a_wall_that_would_boil_the_liquid_is_reported():
    prob = solved(hx.TankCooler(), Feed("Helium", 0.022, 11e5, 280))
    assert any("boiling point" in line for line in hx.range_warnings(prob))


@pytest.mark.parametrize(
    ("mode", "feed", "inputs", "cause"),
    [
        ("size", HELIUM._replace(state=21), {}, "arrives at 21 K, so it cannot cool a tank at 20 K"),
        ("size", HELIUM, {"tube_length": 0.01, "manifold_length": 0.01}, "no diameter gives"),
        ("rate", HELIUM, {"T_tank": 25}, "liquid only up to 22.2"),
        ("rate", HELIUM, {"T_tank": 12}, "freezes"),
        ("rate", HELIUM, {"tube_diameter": 3e-3}, "more than its two walls"),
        ("rate", HELIUM._replace(mdot=0.5), {}, "use wider or more tubes"),
        ("rate", HELIUM._replace(mdot=0.9), {"tube_length": 0.001, "manifold_length": 0.001}, "would choke"),
    ],
)
def test_refusals(mode, feed, inputs, cause):
    with pytest.raises((hx.InfeasibleError, hx.InputError), match=cause):
        solved(hx.TankCooler(mode=mode), feed, **inputs)
