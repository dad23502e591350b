"""Compares pure fluids with CoolProp's own flashes at seeded random states.

As a script it prints the figures in docs/fluids.md, for the fluids named or else for all of them.
"""

import contextlib
import math
import sys
from dataclasses import dataclass

import CoolProp.CoolProp as coolprop
import numpy as np

from openmdao_hx.properties.lookup import as_fluid

TOLERANCES = {"T": 1e-3, "rho": 1e-3, "cp": 1e-2, "mu": 1e-2, "k": 1e-2}


def flat(values):
    """One array from a CasADi value, or from a list of them."""
    parts = values if isinstance(values, list) else [values]
    return np.concatenate([np.array(part, dtype=float).ravel() for part in parts])


@dataclass
class Comparison:
    p: np.ndarray
    T: np.ndarray
    #: Relative errors: a row per state, a column per entry of TOLERANCES. Zero where none is promised.
    errors: np.ndarray
    #: Whether the fluid's `ranges` warn of the state.
    reported: np.ndarray
    refused: np.ndarray

    @property
    def missed(self):
        return (self.errors > list(TOLERANCES.values())).any(axis=1)


def compare(name, count=4000):
    fluid = as_fluid(name)
    state = coolprop.AbstractState("HEOS", fluid.name)
    p, h, *true = np.array(list(_random_states(state, fluid.limits(1e5), count))).T
    fitted, T = fluid.state(p, h), true[0]

    errors = np.abs(np.array([flat(getattr(fitted, field)) for field in TOLERANCES]) / true - 1)
    errors[np.isnan(true)] = 0.0
    near_critical = (np.abs(p / state.p_critical() - 1) < 0.05) & (np.abs(T / state.T_critical() - 1) < 0.02)
    errors[2:, near_critical | ((fluid.name == "Helium") & (T < 8))] = 0.0
    if not fluid.has_transport:
        errors[3:] = 0.0
    assert np.isfinite(errors).all()

    reported = np.any([flat(span.margin) < 0 for span in fluid.ranges(p, fitted.T)], axis=0)
    return Comparison(p, T, errors.T, reported, flat(fitted.T) < flat(fluid.limits(p).T_min))


def _random_states(state, limits, count):
    """A quarter two-phase, half over the whole range, a quarter around the critical point."""
    random = np.random.default_rng(1)
    root = coolprop.AbstractState("HEOS", state.name())
    root.specify_phase(coolprop.iphase_gas)
    p_critical, T_critical = state.p_critical(), state.T_critical()
    p_triple = max(state.keyed_output(coolprop.iP_triple), limits.p_min)

    def between(lower, upper):
        return math.exp(random.uniform(math.log(lower), math.log(upper)))

    def or_nan(read):
        with contextlib.suppress(ValueError):
            return read()
        return math.nan

    for index in range(count):
        kind = index % 8
        with contextlib.suppress(ValueError):  # CoolProp refuses solids, and fails here and there.
            if kind < 2:
                p = between(p_triple if kind else max(p_triple, p_critical / 2), p_critical)
                state.update(coolprop.PQ_INPUTS, p, random.choice([random.uniform(), between(1e-8, 1)]))
                yield p, state.hmass(), state.T(), state.rhomass(), math.nan, math.nan, math.nan
                continue
            if kind < 6:
                p = between(limits.p_min if kind < 4 else p_critical / 20, limits.p_max)
                T = between(state.Tmin(), state.Tmax())
            else:
                width = 0.2 if kind == 6 else 0.02
                p, T = np.exp(random.normal(0, [width, width / 5])) * [p_critical, T_critical]
            state.update(coolprop.PT_INPUTS, p, T)
            # Near the critical point the flash sometimes lands on a spurious, far denser root.
            spurious = (
                0.9 * T_critical < T
                and p < 2 * p_critical
                and state.rhomolar() > 3 * state.rhomolar_critical()
            )
            if p <= limits.p_max and state.Tmax() >= T and not spurious:
                # A flash can leave stale values behind, so the properties are read afresh at its root.
                root.update(coolprop.DmassT_INPUTS, state.rhomass(), T)
                transport = or_nan(root.viscosity), or_nan(root.conductivity)
                yield p, root.hmass(), T, root.rhomass(), root.cpmass(), *transport


if __name__ == "__main__":
    print("fluid", *TOLERANCES, "states", "missed", "missed unreported", "reported", "refused", sep=" | ")
    for name in sys.argv[1:] or sorted(coolprop.get_global_param_string("FluidsList").split(",")):
        found = compare(name)
        counts = found.missed, found.missed & ~found.reported, found.reported, found.refused
        worst = (f"{error:.0e}" for error in found.errors.max(axis=0))
        print(name, *worst, len(found.p), *map(np.sum, counts), sep=" | ", flush=True)
