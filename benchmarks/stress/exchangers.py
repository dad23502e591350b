"""Cold starts of one topology at one duty: ratings, sizings known to be feasible, and sizings at random."""

from functools import partial

import numpy as np
from CoolProp.CoolProp import PropsSI

from .designs import Arrays, Designs, Outcome, draw, log_uniform
from .ranges import TOPOLOGIES
from .second_opinions import by_raising_the_flows, by_scanning_the_size
from .tally import Tally

_RATINGS, _FEASIBLE_SIZINGS = 0.6, 0.3
#: A core that is this close to its greatest duty does not say by that duty what its size is.
_SATURATED = 0.999
_LEAST_GAIN = 1e-5


def survey(name: str, duty: str, starts: int, seed: int, reviews: int) -> Tally:
    """`reviews` is how many refusals of each mode get a second opinion."""
    topology, label, tally = TOPOLOGIES[name], f"{name}, {duty}", Tally()
    random = np.random.default_rng([seed, *label.encode()])
    designs = draw(topology, duty, round(_RATINGS * starts), random)
    rated = designs.solve()
    tally.count(f"{label}, rating", rated)
    tally.review(f"{label}, rating", rated, partial(by_raising_the_flows, designs, rated), reviews)

    sizing = {"mode": "size"} | ({"given": "Q"} if "hot" in designs.fluids else {})
    if "given" in sizing:
        known = _for_their_own_duty(designs, rated, round(_FEASIBLE_SIZINGS * starts))
        sized = known.solve(**sizing)
        tally.count(f"{label}, feasible sizing", sized)
        tally.overturn(f"{label}, feasible sizing", sized, sized.refused, np.ones(len(sized.refused), bool))

    designs = draw(topology, duty, starts - tally.counts["starts"], random)
    designs |= _random_targets(designs, random)
    sized = designs.solve(**sizing)
    tally.count(f"{label}, sizing", sized)
    tally.review(f"{label}, sizing", sized, partial(by_scanning_the_size, designs, sized), reviews)
    return tally


def _for_their_own_duty(designs: Designs, rated: Outcome, most: int) -> Designs:
    values, size = rated.values, designs.topology.size
    rows = np.flatnonzero(
        rated.alive & (values["effectiveness"] > 0) & (values["effectiveness"] < _SATURATED)
    )[:most]
    designs, Q = designs[rows], values["Q"][rows]
    larger = (designs | {size: 1.01 * designs.inputs[size]}).solve()
    grows = ~larger.alive | (np.abs(larger.values["Q"]) > (1 + _LEAST_GAIN) * np.abs(Q))
    return (designs | {"Q_target": Q})[grows]


def _random_targets(designs: Designs, random: np.random.Generator) -> Arrays:
    """Duties up to a tenth beyond that which takes one stream to the other's inlet temperature."""
    count, inputs = len(designs), designs.inputs
    if "hot" not in designs.fluids:
        allowed = log_uniform((1e-3, 0.3), count, random) * inputs["cold.p"]
        return {"effectiveness_target": random.uniform(0.3, 0.999, count), "dp_allowed": allowed}
    changes = []
    for (side, fluid), other in zip(designs.fluids.items(), ("cold", "hot"), strict=True):
        p, T_end = inputs[f"{side}.p"], np.maximum(inputs[f"{other}.T"], 1.05 * PropsSI("TMIN", fluid))
        h, h_end = (PropsSI("H", "P", p, "T", T, fluid) for T in (inputs[f"{side}.T"], T_end))
        changes.append(inputs[f"{side}.mdot"] * np.abs(h_end - h))
    direction = np.sign(inputs["hot.T"] - inputs["cold.T"])
    return {"Q_target": direction * random.uniform(0.02, 1.1, count) * np.minimum(*changes)}
