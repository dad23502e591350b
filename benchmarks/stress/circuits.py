"""Cold starts of random circuits: rated with their controllers, then sized for the temperatures found."""

from functools import partial

import numpy as np

from .architectures import Architecture
from .designs import Arrays, Outcome
from .second_opinions import by_walking_from_a_design
from .systems import solve
from .tally import Tally

NAME = "Random circuits"
#: Of one architecture.
STARTS = 20
MOST_FAILED = 2e-3
_ENERGY_SLACK = 1e-8
#: A controller may be this far from its target (K) or its stop (a share) as it passes between them.
_BLEND_ERROR, _BLEND_TRAVEL = 0.06, 0.006


def survey(number: int, seed: int) -> Tally:
    """Each sizing has a rating as its witness, so that any refusal of it is wrong."""
    architecture = Architecture(np.random.default_rng([seed, number]), STARTS // 2)
    circuit, tally, label = architecture.circuit, Tally(), f"{NAME}, architecture {number}"
    defaults = {v.name: v.default for v in circuit._changed(mode="rate")._interface().inputs}
    inputs = {name: np.full(STARTS // 2, value) for name, value in defaults.items()} | architecture.inputs
    rated = solve(circuit, inputs | {"range_margin": np.zeros(STARTS // 2)}, mode="rate")
    _count(tally, f"{label}, rating", rated, architecture, has_controllers=True)
    if not rated.solved.size:
        return tally

    solved = {name: values[np.resize(rated.solved, STARTS // 2)] for name, values in rated.values.items()}
    tally.review(f"{label}, rating", rated, partial(by_walking_from_a_design, solved, rated), STARTS)
    sized = solve(circuit, solved | {name: solved[result] for name, result in architecture.targets.items()})
    _count(tally, f"{label}, sizing", sized, architecture, has_controllers=False)
    tally.overturn(f"{label}, sizing", sized, sized.refused, np.ones(len(sized.refused), dtype=bool))
    return tally


def _count(
    tally: Tally, label: str, outcome: Outcome, architecture: Architecture, has_controllers: bool
) -> None:
    broken = broken_laws(architecture, outcome.values, has_controllers)
    tally.count(
        label, outcome, {int(row): law for law, rows in broken.items() for row in outcome.solved if rows[row]}
    )


def broken_laws(architecture: Architecture, values: Arrays, has_controllers: bool) -> Arrays:
    """For each law, where it is broken. These read the results alone, and not the circuit's residuals."""
    broken = {}
    for loop in architecture.loops:
        terms = np.array([sign * values[name] for name, sign in loop.energy.items()])
        broken[f"{loop.name} loses energy"] = ~(
            np.abs(terms.sum(axis=0)) <= _ENERGY_SLACK * terms.max(axis=0)
        )
    for join in architecture.mixers:
        broken[f"{join} has two pressures"] = ~(np.abs(values[f"{join}.pressure_difference"]) < 0.01)
    for vary, measured, target, (lower, upper), sign in architecture.controllers if has_controllers else ():
        demand, travel = sign * (values[target] - values[measured]), (values[vary] - lower) / (upper - lower)
        holds = np.abs(demand) < np.where(np.minimum(travel, 1 - travel) < _BLEND_TRAVEL, _BLEND_ERROR, 1e-5)
        rests = np.where(demand > 0, 1 - travel, travel) < 1e-9
        broken[f"{vary} neither holds nor rests"] = ~(holds | rests) | (travel < 0) | (travel > 1)
    return broken
