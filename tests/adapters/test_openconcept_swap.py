"""The stand-in beside OpenConcept's own exchanger, and in its place in OpenConcept's models."""

import importlib
import itertools

import ht
import numpy as np
import openmdao.api as om
import pytest
from extras import needs

import openmdao_hx as hx
from openmdao_hx.adapters.openconcept import HXGroup
from openmdao_hx.correlations.entrance import entrance_exit

needs("openconcept")
thermal = importlib.import_module("openconcept.thermal")
parts = importlib.import_module("openconcept.thermal.heat_exchanger")
THEIRS = parts.HXGroup

COUNT = "ac|propulsion|thermal|hx|"
SIDES = ("hot", "cold")
GEOMETRIES = {
    "default": {},
    "deep": {COUNT + "n_long_cold": 20, COUNT + "n_wide_cold": 200, "channel_height_hot": 3},
    "coarse": {"channel_width_cold": 2.2, "channel_height_cold": 8, "fin_thickness": 0.15, "material_k": 120},
}
AIR, COOLANT = np.array(list(itertools.product([0.4, 0.8, 1.5, 3.0], [0.075, 0.15, 0.4]))).T
FLOWS = {
    "mdot_cold": AIR,
    "rho_cold": np.linspace(0.5, 1.2, AIR.size),
    "T_in_cold": np.linspace(230, 318, AIR.size),
    "mdot_hot": COOLANT,
    "rho_hot": 1020.2,
    "T_in_hot": 363.15,
}


def set_up(group):
    prob = om.Problem()
    prob.model.add_subsystem("hx", group(num_nodes=AIR.size), promotes=["*"])
    prob.setup()
    prob.final_setup()
    return prob


def run(group, geometry):
    prob = set_up(group)
    for name, value in (FLOWS | GEOMETRIES[geometry]).items():
        prob[name] = value
    prob.run_model()
    return prob


def interface(prob, kind):
    variables = prob.model.hx.get_io_metadata(kind, ["units", "shape"])
    return {meta["prom_name"]: (meta["units"], meta["shape"]) for meta in variables.values()}


def test_names_units_shapes_and_defaults_are_the_same():
    ours, theirs = set_up(HXGroup), set_up(THEIRS)
    outputs = interface(theirs, "output")
    assert interface(ours, "output") == outputs | {"range_margin": (None, (AIR.size,))}
    inputs = {name: meta for name, meta in interface(theirs, "input").items() if name not in outputs}
    assert interface(ours, "input") == inputs
    for name in inputs:
        # Read without a unit, which also compares the unit that a bare number is taken in.
        assert ours[name] == pytest.approx(theirs[name], rel=1e-14), name


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_results_agree_over_a_spread_of_flows(geometry):
    ours, theirs = run(HXGroup, geometry), run(THEIRS, geometry)
    # Their fit to crossflow is itself up to 4 % low here, so their NTU goes through the exact relation.
    exact = np.vectorize(ht.effectiveness_from_NTU)(theirs["NTU"], theirs["C_ratio"], "crossflow")
    assert ours["heat_transfer"] == pytest.approx(exact * theirs["heat_max"], rel=0.03)
    for side in SIDES:
        assert ours[f"delta_p_{side}"] == pytest.approx(theirs[f"delta_p_{side}"], rel=0.15)
    shared = ["xs_area", "contraction_ratio", "alpha", "delta", "gamma"]
    for name in (
        *("component_weight", "frontal_area", "length_overall", "width_overall", "height_overall"),
        *("n_wide_cold", "n_long_cold", "n_tall", "dh_cold", "heat_max", "C_ratio"),
        *(f"{name}_{side}" for name in shared for side in SIDES),
    ):
        assert ours[name] == pytest.approx(theirs[name], rel=1e-12), name


def their_chain(ours):
    """OpenConcept's films, fins and losses, on our areas, diameters, fin lengths and end losses."""
    nodes, ends = AIR.size, {}
    for side in SIDES:
        ends[f"Kc_{side}"], ends[f"Ke_{side}"] = map(
            float, entrance_exit(ours[f"contraction_ratio_{side}"][0])
        )
    chain = om.Problem()
    given = chain.model.add_subsystem("given", om.IndepVarComp(), promotes=["*"])
    for part in (
        parts.HydraulicDiameterReynoldsNumber(num_nodes=nodes),
        parts.OffsetStripFinData(num_nodes=nodes),
        parts.NusseltFromColburnJ(num_nodes=nodes),
        parts.ConvectiveCoefficient(num_nodes=nodes),
        parts.FinEfficiency(num_nodes=nodes),
        parts.UAOverall(num_nodes=nodes),
        parts.PressureDrop(num_nodes=nodes, **ends),
    ):
        chain.model.add_subsystem(type(part).__name__, part, promotes=["*"])
    shape = [meta["prom_name"] for meta in ours.model.hx.geometry.get_io_metadata("output").values()]
    units = {name: unit for name, (unit, _) in (interface(ours, "input") | interface(ours, "output")).items()}
    for name in (*interface(ours, "input"), *shape):
        value = ours.get_val(name, units=units[name])
        if name.startswith("channel_height"):  # here it is only twice the fin's length
            value = value - ours.get_val("fin_thickness", units="m")
        given.add_output(name, value, units=units[name])
    chain.setup()
    chain.run_model()
    return chain


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_the_documented_causes_leave_no_difference(geometry):
    ours = run(HXGroup, geometry)
    chain = their_chain(ours)
    # In creeping flow ours holds Nu and f Re, where theirs lets them fall with the power law.
    creeping = ours["Re_dh_hot"] < 15
    assert np.all(ours["Nu_dh_hot"][creeping] > chain["Nu_dh_hot"][creeping])
    flowing = ~creeping
    assert flowing.sum() >= 8
    for quantity in ("Re_dh", "j", "f", "Nu_dh", "h_conv", "eta_overall", "delta_p"):
        for name in (f"{quantity}_{side}" for side in SIDES):
            assert ours[name][flowing] == pytest.approx(chain[name][flowing], rel=1e-9), name

    plate_area = 2 * ours["n_tall"] * ours["width_overall"] * ours["length_overall"]
    plates = ours.get_val("plate_thickness", units="m") / (ours["material_k"] * plate_area)
    UA = 1 / (1 / chain["UA_overall"] + plates)
    capacities = np.sort([AIR * 1005, COOLANT * 3801], axis=0)
    exact = [
        least * ht.effectiveness_from_NTU(conductance / least, least / most, "crossflow")
        for conductance, least, most in zip(UA, *capacities, strict=True)
    ]
    duty = exact * (363.15 - FLOWS["T_in_cold"])
    assert ours["heat_transfer"][flowing] == pytest.approx(duty[flowing], rel=1e-7)


def with_newton(prob):
    prob.model.nonlinear_solver = om.NewtonSolver(
        solve_subsystems=True, maxiter=30, atol=1e-9, rtol=1e-12, err_on_non_converge=True, iprint=-1
    )
    prob.model.linear_solver = om.DirectSolver()
    prob.setup()


def incompressible_duct(group, monkeypatch):
    prob = om.Problem()
    model = prob.model
    model.add_subsystem("design", om.IndepVarComp(COUNT + "n_wide_cold", 400.0), promotes=["*"])
    model.add_subsystem("duct", thermal.ExplicitIncompressibleDuct(num_nodes=3), promotes=["*"])
    renamed = [("rho_cold", "fltcond|rho"), ("mdot_cold", "mdot"), ("delta_p_cold", "delta_p_hex")]
    model.add_subsystem("hx", group(num_nodes=3), promotes=["ac|*", "*_hot", *renamed])
    with_newton(prob)
    prob["fltcond|rho"], prob["fltcond|Utrue"], prob["area_nozzle"] = [1.2, 0.9, 0.5], [50, 80, 110], 0.02
    prob["hx.T_in_cold"] = [300, 270, 240]
    return prob


def compressible_duct(group, monkeypatch):
    monkeypatch.setattr("openconcept.thermal.ducts.HXGroup", group)
    prob = om.Problem()
    prob.model.add_subsystem("duct", thermal.ImplicitCompressibleDuct(num_nodes=3), promotes=["*"])
    with_newton(prob)
    prob["p_inf"], prob["T_inf"], prob["Utrue"] = [95e3, 70e3, 40e3], [290, 270, 240], [70, 90, 120]
    prob.set_val("area_nozzle", 30, units="inch**2")
    prob["mdot"] = 1.0
    return prob


def duct_with_external_core(group, monkeypatch):
    prob = om.Problem()
    model = prob.model
    model.add_subsystem("duct", thermal.ImplicitCompressibleDuct_ExternalHX(num_nodes=3), promotes=["*"])
    model.add_subsystem("hx", group(num_nodes=3), promotes=["*_hot", ("mdot_cold", "mdot")])
    model.connect("sta2.T", "hx.T_in_cold")
    model.connect("sta2.rho", "hx.rho_cold")
    model.connect("hx.delta_p_cold", "sta3.delta_p")
    model.connect("hx.heat_transfer", "sta3.heat_in")
    model.connect("hx.frontal_area", ["area_2", "area_3"])
    with_newton(prob)
    prob["p_inf"], prob["T_inf"], prob["Utrue"] = [95e3, 70e3, 40e3], [290, 270, 240], [70, 90, 120]
    prob.set_val("area_nozzle_in", 30, units="inch**2")
    prob["mdot"] = 1.0
    return prob


@pytest.mark.parametrize("duct", [incompressible_duct, compressible_duct, duct_with_external_core])
def test_takes_its_place_in_a_duct(duct, monkeypatch):
    ours, theirs = duct(HXGroup, monkeypatch), duct(THEIRS, monkeypatch)
    for prob in (ours, theirs):
        prob["mdot_hot"], prob["rho_hot"], prob["T_in_hot"] = 0.1, 1020.2, 360.0
        prob.run_model()
    assert list(ours.model.system_iter(typ=HXGroup)) and not list(theirs.model.system_iter(typ=HXGroup))
    assert ours["hx.heat_transfer"] == pytest.approx(theirs["hx.heat_transfer"], rel=0.03)
    # The smaller loss on the air side lets a little more air through.
    assert np.all((ours["mdot"] > theirs["mdot"]) & (ours["mdot"] < 1.03 * theirs["mdot"]))

    results, size = ["hx.heat_transfer", "mdot"], "hx.fin_length_cold"
    totals, start, ends = ours.compute_totals(results, size), ours[size].copy(), []
    for step in (0.005, -0.005):
        ours[size] = start + step
        ours.run_model()
        ends.append({name: ours[name].copy() for name in results})
    for name in results:
        assert totals[name, size].ravel() == pytest.approx((ends[0][name] - ends[1][name]) / 0.01, rel=1e-4)


def test_flies_the_mission_of_an_example_aircraft(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    example = importlib.import_module("openconcept.examples.ElectricSinglewithThermal")

    def fly(group):
        monkeypatch.setattr("openconcept.propulsion.systems.simple_all_electric.HXGroup", group)
        prob = example.configure_problem()
        prob.model.nonlinear_solver.options["err_on_non_converge"] = True
        prob.setup()
        example.set_values(prob, 11)
        prob.run_model()
        return prob

    ours, theirs = fly(HXGroup), fly(THEIRS)
    for phase in ("climb", "cruise", "descent"):
        name = f"{phase}.propmodel.hx.heat_transfer"
        # The duty passes through zero in the descent.
        assert ours[name] == pytest.approx(theirs[name], abs=0.03 * theirs[name].max())
        name = f"{phase}.propmodel.hx.delta_p_cold"
        assert ours[name] == pytest.approx(theirs[name], rel=0.15)
    assert any("climb.acmodel.propmodel.hx" in line for line in hx.range_warnings(ours))
