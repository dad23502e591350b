"""Gradient fronts against NSGA-II at Beltrame's budget: hypervolume, model evaluations and wall time."""

import warnings
from functools import cache
from typing import Any

import openmdao_hx as hx

from . import MODELS
from .tables import Lines, duration, verdict

APU, CONDENSER = "cc_apu_pareto.toml", "condenser_topologies.toml"
TOPOLOGIES = ("louvered", "offset_strip", "inline", "staggered", "plate_finned", "circular_finned")
GRADIENT = {"algorithm": "SLSQP", "pop_size": 100, "generations": 100}
HYBRID = {"algorithm": "NSGA2", "pop_size": 80, "generations": 4, "polish": True}
COLUMNS = ("Study", "NSGA-II", "Gradient: hypervolume, evaluations, time", "Verdict", "Hybrid")


def search(case: str, alternative: str | None = None, **options: Any) -> hx.PopulationDriver:
    problem = hx.load_case(MODELS / case, alternative)
    problem.driver.options.update(options)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "SLSQP stopped short")
        problem.run_driver()
    return problem.driver


@cache
def search_as_published(*study: str) -> hx.PopulationDriver:
    """Table 4.7. The thesis gives no other budget for a condenser's geometry."""
    return search(*study, algorithm="NSGA2", pop_size=80, generations=80)


def effort(driver: hx.PopulationDriver) -> int:
    return driver.result.model_evals + driver.result.deriv_evals


def compare(name: str, *study: str) -> list[str]:
    genetic = search_as_published(*study)
    drivers = {"gradient": search(*study, **GRADIENT), "hybrid": search(*study, **HYBRID)}
    volumes = hx.rank_fronts(drivers | {"genetic": genetic})
    gradient, hybrid = (
        f"{volumes[kind] / volumes['genetic']:.3f}, {effort(driver)}, {duration(driver.result.runtime)}"
        for kind, driver in drivers.items()
    )
    is_met = volumes["gradient"] >= volumes["genetic"] and effort(drivers["gradient"]) <= 0.1 * effort(
        genetic
    )
    return [name, duration(genetic.result.runtime), gradient, verdict(is_met), hybrid]


def measure() -> Lines:
    condensers = [compare(f"Condenser, `{topology}`", CONDENSER, topology) for topology in TOPOLOGIES]
    return {"fronts": [*condensers, compare("APU", APU)]}
