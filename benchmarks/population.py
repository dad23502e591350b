"""PopulationDriver against om.pymooDriver: the same model, algorithm and number of evaluations."""

from collections.abc import Callable

import openmdao.api as om
from openmdao.core.driver import Driver

import openmdao_hx as hx

from .profiling import profiled, seconds
from .tables import Lines, faster

POP_SIZE, GENERATIONS, REPEATS = 100, 10, 3


def recuperator(driver: Driver) -> om.Problem:
    """The least volume of a crossflow recuperator. No design fails, which would stop om.pymooDriver."""
    prob = om.Problem(driver=driver, reports=False)
    model = prob.model
    model.add_subsystem("gas", hx.FlowStart(fluid="Air"))
    model.add_subsystem("air", hx.FlowStart(fluid="Air"))
    surfaces = {"hot_surface": "1/9-24.12", "cold_surface": "1/9-24.12"}
    model.add_subsystem("core", hx.PlateFinHX(material="Inconel625", **surfaces))
    hx.connect_flow(model, "gas.outlet", "core.hot_in")
    hx.connect_flow(model, "air.outlet", "core.cold_in")
    model.add_design_var("core.width", lower=0.15, upper=0.3)
    model.add_design_var("core.depth", lower=0.15, upper=0.3)
    model.add_design_var("core.height", lower=1.2, upper=2.0)
    model.add_objective("core.volume")
    model.add_constraint("core.temperature_effectiveness", lower=0.8381)
    model.add_constraint("core.dp_hot", upper=9050, ref=9050)
    model.add_constraint("core.dp_cold", upper=8790, ref=8790)
    prob.setup()
    for name, values in {"gas": (1.66, 1173.2, 160e3), "air": (2.0, 473.2, 200e3)}.items():
        for variable, value in zip(("mdot", "T", "p"), values, strict=True):
            prob.set_val(f"{name}.{variable}", value)
    prob.set_val("core.height", 1.5)
    return prob


def oil_cooler(driver: Driver) -> om.Problem:
    """The least conductance for a duty, at constant properties: cheap equations, so the driver counts."""
    oil = hx.CustomFluid(name="oil", rho=850, cp=2000, mu=0.01, k=0.13)
    water = hx.CustomFluid(name="water", rho=1000, cp=4180, mu=1e-3, k=0.6)
    prob = om.Problem(driver=driver, reports=False)
    model = prob.model
    model.add_subsystem("oil", hx.FlowStart(fluid=oil))
    model.add_subsystem("water", hx.FlowStart(fluid=water))
    model.add_subsystem("core", hx.ConductanceHX(hot_fluid=oil, cold_fluid=water))
    hx.connect_flow(model, "oil.outlet", "core.hot_in")
    hx.connect_flow(model, "water.outlet", "core.cold_in")
    model.add_design_var("core.UA", lower=500, upper=5000)
    model.add_design_var("water.mdot", lower=0.2, upper=2)
    model.add_objective("core.UA")
    model.add_constraint("core.Q", lower=1e5, ref=1e5)
    prob.setup()
    prob.set_val("oil.T", 393.15)
    prob.set_val("core.UA", 2000)
    return prob


def population_driver() -> Driver:
    return hx.PopulationDriver(algorithm="GA", pop_size=POP_SIZE, generations=GENERATIONS, seed=1)


def pymoo_driver() -> Driver:
    driver = om.pymooDriver(optimizer="GA", disp=False)
    driver.alg_settings["pop_size"] = POP_SIZE
    driver.run_settings.update(termination=("n_gen", GENERATIONS), seed=1)
    return driver


def ready(build: Callable[[Driver], om.Problem], driver: Driver) -> Callable[[], object]:
    """The search, once the tables and equations that either driver needs are made."""
    prob = build(driver)
    prob.run_model()
    return prob.run_driver


def compare(words: str, build: Callable[[Driver], om.Problem]) -> list[str]:
    # In turn, so that both meet the same load.
    rounds = [
        [seconds(ready(build, new())) for new in (population_driver, pymoo_driver)] for _ in range(REPEATS)
    ]
    ours, theirs = (min(times) / (POP_SIZE * GENERATIONS) for times in zip(*rounds, strict=True))
    return faster(words, ours, theirs, at_least=5)


def measure() -> Lines:
    words = "`PopulationDriver` against `om.pymooDriver`, per design of an oil cooler at constant properties"
    speed = [
        compare(words, oil_cooler),
        compare("The same for a plate-fin recuperator on real air", recuperator),
    ]
    search, profile = ready(recuperator, population_driver()), []
    with profiled("`PopulationDriver` on the recuperator", profile):
        search()
    return {"speed": speed, "profile": profile}
