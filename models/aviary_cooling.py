"""A hybrid-electric airliner in Aviary, sized together with its two cooling loops.

The aircraft is Aviary's single-aisle benchmark with an electrified engine deck, whose electric power is, by
Aviary's own note, arbitrary. The mission, the battery and the heat loads are assumed. SLSQP finds the least
gross mass over the battery, the loops' geometry and their fans.
"""

import contextlib
import tempfile

import aviary.api as av
import numpy as np

import openmdao_hx as hx
from openmdao_hx.adapters.aviary import ThermalSystemBuilder

AIRCRAFT = "validation_cases/validation_data/test_models/aircraft_for_bench_FwFm_with_electric.csv"
#: Mach number and altitude (ft) at each end, and the bounds of the duration (min).
PHASES = {
    "climb": ((0.3, 0.72), (0, 31000), (22, 40)),
    "cruise": ((0.72, 0.72), (31000, 31000), (10, 90)),
    "descent": ((0.72, 0.36), (31000, 500), (28, 40)),
}
RANGE = 600  # nmi


def mission() -> dict:
    phases = {}
    for name, (mach, altitude, duration) in PHASES.items():
        options = {"num_segments": 2, "order": 3, "time_duration_bounds": (duration, "min")}
        for control, (start, end), units in (("mach", mach, "unitless"), ("altitude", altitude, "ft")):
            options |= {
                f"{control}_optimize": False,
                f"{control}_polynomial_order": 1,
                f"{control}_initial": (start, units),
                f"{control}_final": (end, units),
            }
        options |= {"time_initial_bounds": ((0, 200), "min")} if phases else {"time_initial": (0, "min")}
        options |= {"mass_ref": (6e4, "kg"), "throttle_enforcement": "path_constraint"}
        phases[name] = {"user_options": options}
    return phases | {
        "pre_mission": {"include_takeoff": False},
        "post_mission": {"include_landing": False, "target_range": (RANGE, "nmi")},
    }


def cooling() -> ThermalSystemBuilder:
    """One loop for each engine's motor and inverter, sized in mid-climb."""
    return ThermalSystemBuilder(
        hx.CoolingLoop(loads=["electronics", "motor"], radiator=hx.FlatTubeHX(surface="offset_strip")),
        count=2,
        heat_shares={"motor": ("electric_power_in", 0.1)},
        inputs={
            "mach": 0.45,
            "altitude": (11000, "ft"),
            "temperature_offset": (0, "K"),
            "electronics_heat": (8, "kW"),
            "motor_heat": (19, "kW"),
            "motor_resistance": (0.6, "K/kW"),
            "T_supply": (70, "degC"),
            "duct_width": (0.3, "m"),
            "area_ratio": 3,
            "tilt_angle": (60, "deg"),
            "least_fan_rating": (1, "kW"),
        },
        design_vars={
            "T_supply": {"lower": 50, "upper": 85, "units": "degC", "ref": 100},
            "air_effectiveness": {"lower": 0.4, "upper": 0.85},
            "area_ratio": {"lower": 2, "upper": 4, "ref": 4},
            "radiator.fin_pitch": {"lower": 1.2, "upper": 2.5, "units": "mm", "ref": 2},
            "least_fan_rating": {"lower": 0.1, "upper": 10, "units": "kW", "ref": 2},
        },
        constraints={"motor_T": {"upper": 95, "units": "degC", "ref": 100}},
    )


def guess_states(prob: av.AviaryProblem) -> None:
    """Aviary starts from a full-range mass, no distance and no energy used, which costs SLSQP many steps."""
    for name in (av.Aircraft.Design.GROSS_MASS, av.Mission.GROSS_MASS):
        prob.set_val(name, 69, "t")
    for name in PHASES:  # at Aviary's full throttle the loops would meet more heat than they ever do
        prob.set_val(f"traj.{name}.rhs_all.throttle", 0.5)
    for state, units, ends in (
        ("mass", "t", (69, 67.5, 66, 65.5)),
        ("distance", "nmi", (0, 150, 450, RANGE)),
        ("cumulative_electric_energy_used", "kW*h", (0, 150, 350, 430)),
    ):
        for i, name in enumerate(PHASES):
            getattr(prob.model.traj.phases, name).set_state_val(state, ends[i : i + 2], units=units)


def build() -> av.AviaryProblem:
    prob = av.AviaryProblem(verbosity=0, reports=False)
    prob.load_inputs(AIRCRAFT, mission())
    prob.aviary_inputs.set_val(av.Aircraft.Design.RANGE, RANGE, "nmi")
    prob.aviary_inputs.set_val(av.Aircraft.Battery.PACK_ENERGY_DENSITY, 300, "W*h/kg")
    prob.aviary_inputs.set_val(av.Aircraft.Battery.PACK_MASS, 2000, "kg")
    prob.aviary_inputs.set_val(av.Aircraft.Battery.EFFICIENCY, 0.95)
    prob.load_external_subsystems([av.BatteryBuilder()])
    prob.check_and_preprocess_inputs()
    cooling().add_to(prob)
    prob.build_model()

    prob.add_driver("SLSQP", use_coloring=False, max_iter=100)
    prob.driver.options["tol"] = 1e-6
    prob.add_design_variables()
    prob.model.add_design_var(av.Aircraft.Battery.PACK_MASS, lower=100, units="kg", ref=2000)
    prob.model.add_objective(av.Mission.GROSS_MASS, units="kg", ref=50)
    prob.setup()
    prob.set_solver_print(-1)
    guess_states(prob)
    return prob


def report(prob: av.AviaryProblem) -> None:
    def along(name: str, units: str | None = None) -> np.ndarray:
        return np.concatenate([prob.get_val(f"traj.{p}.timeseries.{name}", units).ravel() for p in PHASES])

    for label, name, units in (
        ("Gross mass", av.Mission.GROSS_MASS, "kg"),
        ("Fuel burned", av.Mission.FUEL_MASS, "kg"),
        ("Battery", av.Aircraft.Battery.MASS, "kg"),
        ("Both loops", "aircraft:cooling:total_mass", "kg"),
        ("Coolant supply", "aircraft:cooling:T_supply", "degC"),
        ("Air effectiveness", "aircraft:cooling:air_effectiveness", None),
        ("Diffuser area ratio", "aircraft:cooling:area_ratio", None),
        ("Fin pitch", "aircraft:cooling:radiator:fin_pitch", "mm"),
        ("Radiator depth", "aircraft:cooling:radiator:depth", "mm"),
        ("Fan rating", "aircraft:cooling:fan_rating", "kW"),
    ):
        print(f"{label:<26}{prob.get_val(name, units)[0]:10.2f} {units or ''}")
    for label, name, units in (
        ("Heat of one loop", "cooling:heat_load", "kW"),
        ("Drag of both", "cooling:total_drag", "N"),
        ("Electric power of both", "cooling:total_electric_power", "kW"),
        ("Hottest load", "cooling:T_max", "degC"),
        ("Fan margin", "cooling:fan_margin", None),
    ):
        values = along(name, units)
        print(f"{label:<26}{values.min():10.2f} to {values.max():.2f} {units or ''}")
    for warning in hx.range_warnings(prob):
        print("Warning:", warning.removeprefix("traj.phases.").replace("rhs_all.solver_sub.", ""))


def main() -> av.AviaryProblem:
    # Aviary and dymos write their folders into the working directory.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        prob = build()
        if not prob.run_driver().success:
            raise SystemExit("SLSQP did not converge")
        report(prob)
    return prob


if __name__ == "__main__":
    main()
