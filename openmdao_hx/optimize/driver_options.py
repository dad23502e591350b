"""The options of `PopulationDriver`, and the combinations of them that make no sense."""

import os
from collections.abc import Mapping
from concurrent.futures import Executor

import numpy as np
import openmdao.api as om

from .algorithms.decision import SELECTIONS, read_weights
from .problem.errors import StatementError

_WHOLE = (int, np.integer)


def declare_driver_options(options: om.OptionsDictionary) -> None:
    declare = options.declare
    declare("algorithm", "NSGA2", values=("NSGA2", "NSGA3", "GA", "PSO", "SLSQP"), desc="pymoo's, or SLSQP")
    declare("pop_size", 100, types=_WHOLE, lower=4, desc="Designs in each generation, or on a gradient front")
    declare("generations", 100, types=_WHOLE, lower=1, desc="Generations, or iterations of each SLSQP solve")
    declare("seed", 0, types=_WHOLE, lower=0, desc="The same seed gives the same front")
    declare("sampling", "random", values=("random", "latin_hypercube"), desc="Of the first generation")
    declare("crowding", "distance", values=("distance", "mnn"), desc="How NSGA2 keeps its front spread out")
    declare("tolerance", 0.0, types=(int, float), lower=0, desc="Stop at so small a change of the objectives")
    declare("patience", 10, types=_WHOLE, lower=1, desc="Generations for which the tolerance must hold")
    words = "The miss that an equality constraint allows, as a share of its target or of its ref"
    declare("equality_tolerance", 1e-3, types=(int, float), lower=0, desc=words)

    declare("points", 10, types=_WHOLE, lower=2, desc="Designs of a front that are solved for with gradients")
    declare("starts", 1, types=_WHOLE, lower=1, desc="Starts of each SLSQP solve")
    declare("polish", False, types=bool, desc="Improve a population's front with gradients")

    declare("selection", "pseudo_weights", values=SELECTIONS, desc="How a design is chosen from the front")
    declare("weights", None, types=Mapping, allow_none=True, desc="Of the objectives in that choice, by name")

    declare("workers", None, types=_WHOLE, lower=1, allow_none=True, desc="Processes that share the work")
    unrecorded = {"allow_none": True, "recordable": False}
    declare("executor", None, types=Executor, desc="Runs the work instead of such processes", **unrecorded)
    declare(
        "checkpoint", None, types=(str, os.PathLike), desc="File that the search is saved in", **unrecorded
    )
    declare("resume", False, types=bool, desc="Go on from the checkpoint")
    words = (
        "Called after each generation or iteration with its number, from 1, and the count of feasible designs"
    )
    declare("progress", None, recordable=False, desc=words)


def check_driver_options(options: om.OptionsDictionary, objectives: Mapping[str, int]) -> None:
    """`objectives` gives the size of each."""
    count, algorithm = sum(objectives.values()), options["algorithm"]
    if not count:
        raise StatementError("objectives", "there are none; use add_objective")
    if count > 1 and algorithm in ("GA", "PSO"):
        cause = f"{algorithm} takes one objective, not {count} ({', '.join(objectives)})"
        raise StatementError("algorithm", f"{cause}; use NSGA2 or NSGA3, or SLSQP for a gradient front")
    if algorithm == "NSGA3" and count > options["pop_size"]:
        raise StatementError("pop_size", f"NSGA3 needs at least one design for each of {count} objectives")
    if options["crowding"] == "mnn" and algorithm not in ("NSGA2", "SLSQP"):
        raise StatementError("crowding", f"{algorithm} has none; use NSGA2")
    if options["resume"] and options["checkpoint"] is None:
        raise StatementError("resume", "there is no checkpoint to go on from; name its file")
    read_weights(options["weights"], objectives, options["selection"])
