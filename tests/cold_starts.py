"""Seeded samples across each topology's documented ranges, solved from a cold start.

The ranges are those of the table in docs/exchangers.md.
"""

import math
from typing import NamedTuple

import numpy as np
from rigs import Feed, rig

import openmdao_hx as hx
from openmdao_hx.core.population import Population

MM = 1e-3
BOX = {"width": (0.1, 1.0), "height": (0.1, 1.0)}


def fins(prefix, kind):
    ranges = {
        "fin_pitch": (1 * MM, 3.5 * MM),
        "fin_height": (2 * MM, 14 * MM),
        "fin_thickness": (0.05 * MM, 0.25 * MM),
    }
    ranges |= {
        "offset_strip": {"strip_length": (2 * MM, 8 * MM)},
        "louvered": {
            "louver_pitch": (0.9 * MM, 3 * MM),
            "louver_angle": (math.radians(10), math.radians(35)),
        },
    }.get(kind, {})
    return {prefix + name: span for name, span in ranges.items()}


def plate_fin(hot, cold, arrangement):
    options = {"hot_surface": hot, "cold_surface": cold, "arrangement": arrangement, "material": "SS316"}
    return hx.PlateFinHX, options, BOX | {"depth": (0.03, 0.8)} | fins("hot_", hot) | fins("cold_", cold)


def flat_tube(surface):
    tube = {"tube_height": (1.5 * MM, 3 * MM), "channel_width": (0.8 * MM, 3 * MM), "passes": (1, 4)}
    return hx.FlatTubeHX, {"surface": surface}, BOX | {"depth": (0.015, 0.3)} | tube | fins("", surface)


def tube_bank(surface, diameter, transverse, longitudinal, **more):
    pattern = {
        "tube_diameter": diameter,
        "transverse_pitch_ratio": transverse,
        "longitudinal_pitch_ratio": longitudinal,
        "passes": (1, 12),
        "depth": (0.05, 0.6),
    }
    return hx.TubeBankHX, {"surface": surface, "material": "HastelloyX"}, BOX | pattern | more


FIN_PITCH = (1.6 * MM, 5 * MM)
CONDUCTANCE = {"UA": (10, 1e6), "pressure_loss_hot": (1e-4, 0.1), "pressure_loss_cold": (1e-4, 0.1)}
TOPOLOGIES = {
    "conductance, counterflow": (hx.ConductanceHX, {}, CONDUCTANCE),
    "conductance, parallel": (hx.ConductanceHX, {"arrangement": "parallel"}, CONDUCTANCE),
    "conductance, crossflow": (hx.ConductanceHX, {"arrangement": "crossflow"}, CONDUCTANCE),
    "plate-fin, offset strips": plate_fin("offset_strip", "offset_strip", "crossflow"),
    "plate-fin, louvered and wavy": plate_fin("louvered", "wavy", "crossflow"),
    "plate-fin, plain": plate_fin("plain", "plain", "counterflow"),
    "flat tube, louvered": flat_tube("louvered"),
    "flat tube, offset strips": flat_tube("offset_strip"),
    "flat tube, wavy": flat_tube("wavy"),
    "tube bank, inline": tube_bank("inline", (1.8 * MM, 10 * MM), (1.25, 3), (1.2, 3)),
    "tube bank, staggered": tube_bank("staggered", (1.8 * MM, 10 * MM), (1.5, 3), (0.85, 3)),
    "tube bank, plate fins": tube_bank(
        "plate_finned", (2 * MM, 13 * MM), (2, 4), (2, 4), fin_pitch=FIN_PITCH
    ),
    "tube bank, circular fins": tube_bank(
        "circular_finned",
        (6 * MM, 20 * MM),
        (3.1, 4),
        (3.1, 4),
        fin_pitch=FIN_PITCH,
        fin_height=(2 * MM, 6 * MM),
    ),
    "chevron plate": (
        hx.ChevronPlateHX,
        {},
        {
            "width": (0.1, 0.6),
            "height": (0.1, 1.0),
            "depth": (0.1, 1.0),
            "plate_gap": (1.5 * MM, 4 * MM),
            "chevron_angle": (math.radians(25), math.radians(70)),
        },
    ),
    "generic": (
        hx.GenericHX,
        {"material": "SS316"},
        BOX
        | {
            "depth": (0.03, 0.8),
            "void_ratio": (0.1, 10),
            "area_ratio": (0.1, 10),
            "solid_fraction": (0.03, 0.3),
        },
    ),
}

#: Fluid, then the ranges of mass flow, pressure and temperature: the hot stream's, and the cold one's.
DUTIES = {
    "gas to gas": (("Air", (0.02, 2), (1e5, 5e5), (400, 1100)), ("Air", (0.02, 2), (1e5, 1e6), (220, 500))),
    "radiator": (("Water", (0.05, 5), (2e5, 6e5), (320, 390)), ("Air", (0.05, 3), (4e4, 1.5e5), (275, 325))),
    "condenser": (
        ("Cyclopentane", (0.01, 0.7), (1e5, 1.5e6), (380, 500)),
        ("Air", (0.1, 5), (6e4, 1.5e5), (240, 320)),
    ),
    "evaporator": (
        ("Air", (0.05, 3), (1e5, 2e5), (450, 750)),
        ("Cyclopentane", (0.01, 2), (3e5, 7e6), (290, 380)),
    ),
    "hydrogen heater": (
        ("Air", (0.1, 3), (1e5, 5e5), (300, 600)),
        ("ParaHydrogen", (0.002, 0.08), (2e5, 4e6), (18, 40)),
    ),
    "both change phase": (
        ("Water", (0.005, 0.2), (1e5, 8e5), (400, 480)),
        ("R134a", (0.03, 2), (5e5, 5e6), (276, 320)),
    ),
}


class Outcome(NamedTuple):
    problem: object
    solved: np.ndarray
    #: Why each design that has no answer has none.
    causes: dict

    @property
    def failures(self):
        """The designs that were neither solved nor refused for a physical reason."""
        return [design for design, cause in self.causes.items() if "the solver did not find" in cause]


def draw(topology, duty, count, seed):
    """Two feeds and the geometry, log-uniform. Half the tube cores get a single pass."""
    random = np.random.default_rng(seed)

    def between(span):
        return np.exp(random.uniform(*np.log(span), count))

    hot, cold = (Feed(fluid, *map(between, spans)) for fluid, *spans in DUTIES[duty])
    inputs = {name: between(span) for name, span in TOPOLOGIES[topology][2].items()}
    if "passes" in inputs:
        inputs["passes"] = np.where(random.random(count) < 0.5, 1, np.round(inputs["passes"]))
    return hot, cold, inputs


def solve_all(topology, hot, cold, inputs, skip=(), **options):
    """Run the designs as one population, so that one without an answer does not stop the others."""
    cls, own_options, _ = TOPOLOGIES[topology]
    prob = rig(cls, hot, cold, own_options | options | {"shared_geometry": False}, **inputs)
    prob.model.core._population = population = Population(len(hot.mdot))
    population.alive[list(skip)] = False
    prob.run_model()
    return Outcome(prob, population.alive, population.causes)


def rate_then_size(topology, duty, count, seed, **options):
    """Rate a sample, then size each core that ran for the duty it gave, which is thus known to be feasible.

    A saturated core is not sized: where 1 % more size adds under 1e-5 of the duty, the duty no longer
    says what the size is.
    """
    hot, cold, inputs = draw(topology, duty, count, seed)
    rated = solve_all(topology, hot, cold, inputs, **options)
    name = "UA" if "UA" in inputs else "depth"
    larger = solve_all(topology, hot, cold, inputs | {name: 1.01 * inputs.pop(name)}, **options)
    Q, gain = rated.problem["Q"], np.abs(larger.problem["Q"] - rated.problem["Q"])
    skip = np.flatnonzero(
        ~rated.solved | (gain < 1e-5 * np.abs(Q)) | (rated.problem["effectiveness"] > 0.999)
    )
    sized = solve_all(topology, hot, cold, inputs | {"Q_target": Q}, skip, mode="size", **options)
    return rated, sized
