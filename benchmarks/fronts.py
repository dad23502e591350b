"""Gradient fronts against NSGA-II at Beltrame's budget: hypervolume, model evaluations and wall time.

Give `condenser` or `apu` to run one of them.
"""

import sys
import warnings
from pathlib import Path

import openmdao_hx as hx

MODELS = Path(__file__).parent.parent / "models"
TOPOLOGIES = ("louvered", "offset_strip", "inline", "staggered", "plate_finned", "circular_finned")
#: Table 4.7. The thesis gives no other budget for a condenser's geometry.
PUBLISHED = {"algorithm": "NSGA2", "pop_size": 80, "generations": 80}
GRADIENT = {"algorithm": "SLSQP", "pop_size": 100, "generations": 100}
HYBRID = {"algorithm": "NSGA2", "pop_size": 80, "generations": 4, "polish": True}


def search(case, alternative, **options):
    problem = hx.load_case(MODELS / case, alternative)
    problem.driver.options.update(options)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "SLSQP stopped short")
        problem.run_driver()
    return problem.driver


def effort(driver):
    return driver.result.model_evals + driver.result.deriv_evals


def compare(case, alternative=None):
    drivers = {
        "NSGA-II": search(case, alternative, **PUBLISHED),
        "gradient": search(case, alternative, **GRADIENT),
        "hybrid": search(case, alternative, **HYBRID),
    }
    volumes, genetic = hx.rank_fronts(drivers), drivers["NSGA-II"]
    print(alternative or case)
    for name, driver in drivers.items():
        print(
            f"  {name:9} hypervolume {volumes[name] / volumes['NSGA-II']:.4f} of NSGA-II's, "
            f"{len(next(iter(driver.front.values())))} designs, {effort(driver)} evaluations "
            f"({effort(driver) / effort(genetic):.1%}), {driver.result.runtime:.0f} s",
            flush=True,
        )


if __name__ == "__main__":
    studies = sys.argv[1:] or ["condenser", "apu"]
    print("Target: the gradient front has a hypervolume of 1 or more, with 10 % of the evaluations or fewer")
    for topology in TOPOLOGIES if "condenser" in studies else ():
        compare("condenser_topologies.toml", topology)
    if "apu" in studies:
        compare("cc_apu_pareto.toml")
