import math

import fluids
import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from rigs import Feed, run
from scipy.integrate import quad
from scipy.optimize import brentq

import openmdao_hx as hx

LIQUID = hx.CustomFluid(name="steady water", rho=1000, cp=4200, mu=5e-4, k=0.65)
GAS = hx.CustomFluid(name="steady gas", rho=1.1, cp=1000, mu=2e-5, k=0.028)
METAL = hx.Material(name="metal", density=8000, conductivity=16)
HOT, COLD = Feed(LIQUID, 3.0, 1e6, 360), Feed(LIQUID, 2.5, 1e6, 300)


def test_chevron_plates_match_ht_and_fluids():
    enlargement = fluids.plate_enlargement_factor(amplitude=1e-3, wavelength=7e-3)
    prob = run(hx.ChevronPlateHX, HOT, COLD, {"material": METAL}, height=30 * (2e-3 + 0.3e-3 * enlargement))
    diameter, area, resistance = 4e-3 / enlargement, 29 * 0.15 * 0.25 * enlargement, 0.3e-3 / 16
    for side, feed in (("hot", HOT), ("cold", COLD)):
        G = feed.mdot / (15 * 2e-3 * 0.15)
        Re = G * diameter / 5e-4
        resistance += diameter / 0.65 / ht.Nu_plate_Martin(Re, 5e-4 * 4200 / 0.65, 60, variant="VDI")
        darcy = fluids.friction_plate_Martin_VDI(Re, 60)
        assert prob[f"dp_{side}"] == pytest.approx(darcy * 0.25 / diameter * G**2 / 2000, rel=1e-3)
    assert prob["plates"] == pytest.approx(31, rel=1e-5)
    assert prob["UA"] == pytest.approx(area / resistance, rel=1e-3)


def test_duty_and_allowed_losses_give_the_plate_count_and_length():
    options = {"mode": "size", "solve_for": "depth_and_height"}
    allowed = {"dp_hot_allowed": np.array([2e4, 2e4, 2e3]), "dp_cold_allowed": np.array([5e4, 3e3, 5e4])}
    sized = run(hx.ChevronPlateHX, HOT, COLD, options, Q_target=4e5, **allowed)
    box = {name: sized[name] for name in ("height", "depth")}
    rated = run(hx.ChevronPlateHX, HOT, COLD, {"shared_geometry": False}, **box)
    used = np.array(
        [rated["dp_hot"] / allowed["dp_hot_allowed"], rated["dp_cold"] / allowed["dp_cold_allowed"]]
    )
    assert rated["Q"] == pytest.approx(4e5, rel=1e-6)
    assert used.max(axis=0) == pytest.approx(1, rel=1e-6)
    assert used.argmax(axis=0).tolist() == [0, 1, 0]

    built = run(hx.ChevronPlateHX, HOT, COLD, options | {"whole_counts": True}, Q_target=4e5, **allowed)
    assert built["plates"] == pytest.approx(2 * np.ceil((sized["plates"] - 1) / 2) + 1)
    assert (built["Q"] > 4e5).all()
    assert (built["dp_hot"] < allowed["dp_hot_allowed"]).all()


def test_an_evaporator_is_sized_for_its_allowed_losses():
    hot, cold = Feed("Water", 2.0, 3e5, 340.0), Feed("R134a", 0.4, 10e5, 295.0)
    options = {"mode": "size", "solve_for": "depth_and_height", "given": "T_cold_out"}
    prob = run(
        hx.ChevronPlateHX, hot, cold, options, T_cold_out_target=325, dp_hot_allowed=5e4, dp_cold_allowed=4e3
    )
    assert prob["cold_out:T"] == pytest.approx(325)
    assert prob["dp_cold"] == pytest.approx(4e3)


def test_boiling_carries_the_heat_flux_that_its_coefficient_assumes():
    """Against Amalfi's correlation written out, with the flux found by a root search at every quality."""
    hot, cold = Feed(LIQUID, 3.0, 1e6, 290.0), Feed("R134a", 0.15, 4e5, 0.2, "quality")
    options = {"material": METAL, "goodness": True, "mode": "size", "given": "quality_cold_out"}
    prob = run(hx.ChevronPlateHX, hot, cold, options, quality_cold_out_target=0.6)
    keys = [("D", 0), ("D", 1), ("V", 0), ("V", 1), ("H", 0), ("H", 1), ("I", 0), ("T", 0)]
    p = 4e5 - prob["dp_cold"][0] / 2
    rho_l, rho_g, mu_l, mu_g, h_l, h_g, tension, T = (
        PropsSI(key, "P", p, "Q", q, "R134a") for key, q in keys
    )
    G, diameter, latent = 0.15 / prob["cold_flow_area"][0], prob["cold_hydraulic_diameter"][0], h_g - h_l
    others = prob["hot_area"][0] / (prob["hot_volume_goodness"][0] * prob["volume"][0]) + 0.3e-3 / 16
    bond = 9.80665 * (rho_l - rho_g) * diameter**2 / tension
    fixed = (
        18.495 * (60 / 70) ** 0.248 * (G * diameter / mu_l) ** 0.351 * bond**0.235 * (rho_l / rho_g) ** -0.223
    )
    fixed *= PropsSI("L", "P", p, "Q", 0, "R134a") / diameter

    def flux(x):
        difference = 290 - 0.15 * latent * (0.6 - x) / (3 * 4200) - T

        def excess(q):
            return (
                q * (others + 1 / (fixed * (x * G * diameter / mu_g) ** 0.135 * (q / G / latent) ** 0.198))
                - difference
            )

        return brentq(excess, 1, 1e7)

    assert prob["cold_area"] == pytest.approx(quad(lambda x: 0.15 * latent / flux(x), 0.2, 0.6)[0], rel=0.01)


def test_the_generic_core_follows_miltens_equations():
    inputs = {"void_ratio": 0.5, "area_ratio": 0.25, "solid_fraction": 0.1, "wall_thickness": 0.3e-3}
    hot, cold = Feed(GAS, 0.5, 1e7, 400), Feed(GAS, 1.5, 1e7, 300)
    prob = run(hx.GenericHX, hot, cold, {"material": METAL}, width=0.3, height=0.4, depth=0.2, **inputs)

    thickness = 0.3e-3 * 2 * 0.25 / 1.25 + 0.2e-3 * 0.75 / 1.25
    density, void = 2 * 0.1 / (thickness * 1.25), 0.9 / 1.5
    films = []
    for side, mdot, alpha, sigma, face, length in (
        ("hot", 0.5, 0.25 * density, 0.5 * void, 0.08, 0.3),
        ("cold", 1.5, density, void, 0.12, 0.2),
    ):
        Re, ratio = 4 * mdot / (alpha * face * 2e-5), 0.01 * alpha / (4 * sigma)
        j, f = 0.360 * ratio**-0.401 * Re**-0.413 + 2.13e-5 * ratio, 0.492 * ratio**-0.501 * Re**-0.232
        films.append(j * mdot / (sigma * face) * 1000 / (2e-5 * 1000 / 0.028) ** (2 / 3))
        assert prob[f"dp_{side}"] == pytest.approx(mdot**2 / (2.2 * face**2) * f * length * alpha / sigma**3)
    ml = 3e-3 * math.sqrt(2 * films[1] / (16 * 0.2e-3))
    efficiency = 1 - 0.75 * (1 - math.tanh(ml) / ml)
    U = 1 / (1 / films[0] + 0.25 / (efficiency * films[1]) + 2 * thickness / (5 * 16))
    assert prob["UA"] == pytest.approx(U * 0.25 * density * 0.024)
    assert prob["core_mass"] == pytest.approx(8000 * 0.1 * 0.024)


def test_a_generic_core_with_a_real_ones_parameters_has_its_areas_and_mass():
    feeds = Feed("Air", 1.0, 2e5, 400), Feed("Air", 1.2, 2e5, 300)
    real = run(hx.PlateFinHX, *feeds, cold_fin_height=9e-3)
    shared = {
        name: real[name]
        for name in ("void_ratio", "area_ratio", "solid_fraction", "width", "height", "depth")
    }
    thickness = 2 * real["solid_fraction"] * real["volume"] / (real["hot_area"] + real["cold_area"])
    lengths = {f"{side}_undisturbed_length": 3.2e-3 for side in ("hot", "cold")}
    generic = run(
        hx.GenericHX, *feeds, wall_thickness=thickness, fin_thickness=thickness, **shared, **lengths
    )
    for name in ("hot_area", "cold_area", "core_mass"):
        assert generic[name] == pytest.approx(real[name])
    assert generic["Q"] == pytest.approx(real["Q"], rel=0.1)


def test_goodness_factors_restate_the_cores_conductance_and_pumping_power():
    ideal = hx.Material(name="ideal", density=8000, conductivity=1e12)
    prob = run(hx.ChevronPlateHX, HOT, COLD, {"material": ideal, "goodness": True})
    resistance = sum(1 / prob[f"{side}_volume_goodness"] for side in ("hot", "cold")) / prob["volume"]
    assert prob["UA"] == pytest.approx(1 / resistance)
    assert prob["hot_pumping_power_density"] * prob["volume"] == pytest.approx(prob["dp_hot"] * 3.0 / 1000)
