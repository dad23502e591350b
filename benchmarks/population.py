"""PopulationDriver against om.pymooDriver: the same model, algorithm and number of evaluations.

Run it with `python benchmarks/population.py`. The target is 5 times as fast.
"""

import time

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


def population_driver() -> Driver:
    return hx.PopulationDriver(algorithm="GA", pop_size=POP_SIZE, generations=GENERATIONS, seed=1)


def pymoo_driver() -> Driver:
    driver = om.pymooDriver(optimizer="GA", disp=False)
    driver.alg_settings["pop_size"] = POP_SIZE
    driver.run_settings.update(termination=("n_gen", GENERATIONS), seed=1)
    return driver


def main() -> None:
    drivers = {"om.pymooDriver": pymoo_driver, "PopulationDriver": population_driver}
    times: dict[str, list[float]] = {name: [] for name in drivers}
    volumes = {}
    for _ in range(REPEATS):  # in turn, so that both meet the same load
        for name, new_driver in drivers.items():
            prob = recuperator(new_driver())
            prob.run_model()  # tables and equations are made once, for either driver
            started = time.perf_counter()
            prob.run_driver()
            times[name].append(time.perf_counter() - started)
            volumes[name] = prob.get_val("core.volume")[0]

    designs = POP_SIZE * GENERATIONS
    for name, seconds in times.items():
        each = 1e3 * min(seconds) / designs
        print(f"{name:17} {min(seconds):6.2f} s, {each:5.2f} ms a design, volume {volumes[name]:.4f} m^3")
    ratio = min(times["om.pymooDriver"]) / min(times["PopulationDriver"])
    print(f"PopulationDriver is {ratio:.1f} times as fast over {designs} designs (target: at least 5)")


if __name__ == "__main__":
    main()
