"""Circuits that tests share."""

import openmdao.api as om

import openmdao_hx as hx

#: With constant properties, everything has a closed form.
OIL = hx.CustomFluid(name="oil", rho=900, cp=2000, mu=5e-3, k=0.13)
BRINE = hx.CustomFluid(name="brine", rho=1100, cp=4000, mu=1e-3, k=0.5)

BRANCHED = {
    "tank.mdot": 2.0,
    "motor.Q": 55e3,
    "motor.dp": 50e3,
    "motor.rated_mdot": 1.5,
    "inverter.Q": 10e3,
    "inverter.dp": 30e3,
    "inverter.rated_mdot": 0.5,
    "air.mdot": 3.0,
    "radiator.width": 0.8,
    "radiator.height": 0.7,
}


def branched(**options):
    """A motor and an inverter side by side, and a radiator that is sized for them."""
    tms = hx.Circuit(**options)
    tms.add("tank", hx.Reservoir(fluid="INCOMP::MEG-50%"))
    tms.add("pump", hx.Pump())
    tms.add("tee", hx.Splitter())
    tms.add("motor", hx.HeatLoad(loss="quadratic"))
    tms.add("inverter", hx.HeatLoad(loss="quadratic"))
    tms.add("join", hx.Mixer())
    tms.add("air", hx.FlowStart(fluid="Air"))
    tms.add("radiator", hx.FlatTubeHX())
    tms.path("tank", "pump", "tee", "motor", "join", "radiator.hot", "tank")
    tms.path("tee.branch", "inverter", "join.branch")
    tms.path("air", "radiator.cold")
    tms.balance(vary="tee.fraction", until="join.pressure_difference", equals=0)
    tms.balance(vary="radiator.depth", until="tank.T", equals="70 °C", name="T_supply", when="size")
    return tms


def circuit(parts, *paths, **options):
    """A path is its stations with spaces between them."""
    made = hx.Circuit(**options)
    for name, part in parts.items():
        made.add(name, part)
    for path in paths:
        made.path(*path.split())
    return made


def plain_parts(**others):
    return {
        "tank": hx.Reservoir(fluid=OIL),
        "pump": hx.Pump(),
        "load": hx.HeatLoad(loss="quadratic"),
        "core": hx.ConductanceHX(),
        "sink": hx.FlowStart(fluid=BRINE),
    } | others


def plain(**options):
    """One loop. At its defaults the core's effectiveness is that of NTU 1 at a capacity ratio of a half."""
    return circuit(plain_parts(), "tank pump load core.hot tank", "sink core.cold", **options)


def thermostat(**options):
    """The plain loop, with a bypass around its core that holds the tank at `T_set` if it can."""
    parts = plain_parts(valve=hx.Splitter(), join=hx.Mixer())
    paths = "tank pump load valve core.hot join tank", "valve.branch join.branch", "sink core.cold"
    made = circuit(parts, *paths, **options)
    made.balance("valve.fraction", "tank.T", 320, name="T_set", lower=0, upper=0.9, saturate=True)
    return made


def set_up(made):
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("s", made)
    prob.setup()
    return prob
