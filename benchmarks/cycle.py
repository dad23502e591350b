"""An APU's Rankine cycle in a population, against TESPy's warm design solve, which has no geometry."""

import statistics
from functools import partial

from oracles import TespyCycle
from rigs import Feed

from .fronts import APU, search, search_as_published
from .profiling import profiled, seconds
from .tables import Lines, faster, within

EXHAUST = Feed({"N2": 0.74, "O2": 0.159, "CO2": 0.064, "H2O": 0.025, "Ar": 0.012}, 0.84, 1.03e5, 847)


def tespy_seconds(sections: int | None) -> float:
    peer = TespyCycle("Cyclopentane", EXHAUST, 367, 549, 59.6e5, (47, 32), sections)
    return statistics.median(seconds(partial(peer.design, T_max)) for T_max in 4 * (545, 540, 548, 543))


def measure() -> Lines:
    result, profile = search_as_published(APU).result, []
    each = result.model_time / result.model_evals
    words = "An APU design in a population, with both cores sized, against TESPy with moving boundaries"
    speed = [
        faster(words, each, tespy_seconds(None), at_least=5),
        faster("The same against TESPy with a heater of 12 sections", each, tespy_seconds(12)),
        within("The APU study, 80 designs for 80 generations, on one core", result.runtime, 60),
    ]
    with profiled("The APU study", profile):
        search(APU, algorithm="NSGA2", pop_size=80, generations=4)
    return {"speed": speed, "profile": profile}
