"""PopulationDriver against om.pymooDriver: the same model, algorithm and number of evaluations.

Run it with `python benchmarks/population.py`. The target is 5 times as fast.
"""

import time
from collections.abc import Callable

import openmdao.api as om
from openmdao.core.driver import Driver

import openmdao_hx as hx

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


def compare(build: Callable[[Driver], om.Problem]) -> None:
    drivers = {"om.pymooDriver": pymoo_driver, "PopulationDriver": population_driver}
    times: dict[str, list[float]] = {name: [] for name in drivers}
    best = {}
    for _ in range(REPEATS):  # in turn, so that both meet the same load
        for name, new_driver in drivers.items():
            prob = build(new_driver())
            prob.run_model()  # tables and equations are made once, for either driver
            started = time.perf_counter()
            prob.run_driver()
            times[name].append(time.perf_counter() - started)
            (objective,) = prob.driver.get_objective_values(driver_scaling=False).values()
            best[name] = objective[0]

    designs = POP_SIZE * GENERATIONS
    print(f"{build.__name__}, {designs} designs")
    for name, seconds in times.items():
        print(f"  {name:17} {1e3 * min(seconds) / designs:5.2f} ms a design, best objective {best[name]:.4g}")
    ratio = min(times["om.pymooDriver"]) / min(times["PopulationDriver"])
    print(f"  PopulationDriver is {ratio:.1f} times as fast (target: at least 5)")


if __name__ == "__main__":
    compare(recuperator)
    compare(oil_cooler)
