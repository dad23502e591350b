"""Draws the conditions to train on, and turns each into two inlets and a face."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ...exchangers.surrogates.conditions import CONDITIONS, DERIVED, Task, boiling_point, task_at
from ...properties.fluid import Fluid

Bounds = Mapping[str, tuple[float, float]]

#: Wider than Beltrame's (2026) Table 4.2, which leaves out much of the front of his own APU study.
DEFAULT_CONDITIONS = {
    "reynolds": (550.0, 1500.0),
    "flow_ratio": (0.04, 0.16),
    "air_pressure": (0.35, 1.05),
    "air_temperature": (0.92, 1.17),
    "condensing_temperature": (1.12, 1.23),
    "superheat": (0.0, 0.25),
    "width": (0.4, 1.5),
    "height": (0.4, 2.0),
    "extra_duty": (0.0, 0.05),
    "loading": (0.25, 0.88),
    "compressibility": (0.0, 0.01),  # beyond it the lightest cores come near to choking
}
OUT_OF_RANGE = {name: f"the {name} is outside its range" for name in DERIVED}
_DRAWN = [name for name in CONDITIONS if name not in DERIVED]
#: Each draw overshoots its range by this share and is cut back, since a fit is worst at its edges.
_OVERSHOOT = 0.1
_INNER_POINTS = 5
#: Conditions to test on, for each one to train on.
_HELD_OUT, _LEAST_HELD_OUT = 0.18, 4


@dataclass(frozen=True)
class Sample:
    task: Task
    #: Where to find the front, besides its two ends.
    positions: np.ndarray
    held_out: bool


def draw(fluid: Fluid, bounds: Bounds, count: int, seed: int) -> list[Sample]:
    """A Latin hypercube of `count` points to train on, and another to test on."""
    tested = max(round(_HELD_OUT * count), _LEAST_HELD_OUT)
    return [
        *_hypercube(fluid, bounds, count, np.random.default_rng(seed), held_out=False),
        *_hypercube(fluid, bounds, tested, np.random.default_rng([seed, 1]), held_out=True),
    ]


def _hypercube(
    fluid: Fluid, bounds: Bounds, count: int, random: np.random.Generator, held_out: bool
) -> Iterator[Sample]:
    from scipy.stats import qmc  # slow to import, and every run would pay for it

    lower, upper = np.array([bounds[name] for name in _DRAWN]).T
    shares = qmc.LatinHypercube(len(_DRAWN), rng=random).random(count)
    rows = lower + np.clip(shares * (1 + 2 * _OVERSHOOT) - _OVERSHOOT, 0, 1) * (upper - lower)
    # Each front has its own positions, so that the network cannot wander between a few fixed ones.
    steps = np.arange(1, _INNER_POINTS + 1) + random.uniform(-0.5, 0.5, (count, 1))
    T_boil = boiling_point(fluid)
    for row, own in zip(rows.tolist(), steps, strict=True):
        task = task_at(fluid, dict(zip(_DRAWN, row, strict=True)), T_boil)
        yield Sample(task, own / (_INNER_POINTS + 1), held_out)


def sifted(task: Task, bounds: Bounds) -> str:
    """The reason to leave a task out, if there is one. A surrogate reports these ranges like the others."""
    outside = (
        name for name in DERIVED if not bounds[name][0] <= float(task.conditions[name]) <= bounds[name][1]
    )
    return next((OUT_OF_RANGE[name] for name in outside), "")
