"""Measures a finished table against CoolProp, and maps where it misses the promised accuracy."""

import numpy as np
from scipy.ndimage import maximum_filter

from ..fluids.common import TOLERANCES, Table
from ..fluids.pure import PureFluid
from .equation_of_state import Sample, unknown_state
from .fitting import within_intervals
from .outline import Outline

#: The worst error between the checked states is taken to be this many times the worst at them.
_SAFETY = 2.0
_LN_T_STEP = 0.015


def measure_misfit(outline: Outline, table: Table, suspects: np.ndarray) -> Table:
    """The possible error for each of `TOLERANCES` over pressure and temperature; nothing if all are met.

    The states checked are one held out in every cell of the surface, and the `suspects` from its fit.
    """
    eos = outline.eos
    fluid = PureFluid(eos.name, table)
    states = np.vstack([_held_out(outline, table), suspects])
    states = states[(states[:, 0] >= outline.p_min) & (states[:, 0] <= outline.p_max)]
    true = Sample(*states.T)
    fitted = fluid.state(true.p, true.h)

    def error(*fields: str) -> np.ndarray:
        ratios = [np.array(getattr(fitted, field)).ravel() / getattr(true, field) for field in fields]
        # Where CoolProp has no answer, the table's is a guess.
        return np.minimum(_SAFETY * np.nan_to_num(np.abs(np.array(ratios) - 1), nan=1.0).max(axis=0), 1.0)

    T = np.array(fitted.T).ravel()
    peak = eos.near_critical(true.p, T)
    two_phase = np.isinf(true.cp)
    local = error("cp", "mu", "k") if eos.has_transport else error("cp")
    errors = np.column_stack([error("T", "rho"), np.where(peak | two_phase, 0.0, local)])
    errors[errors <= list(TOLERANCES.values())] = 0.0
    errors[np.array(fluid.limits(true.p).T_min).ravel() > T] = 0.0
    missed = errors.any(axis=1)
    return _map(outline, table["x_breaks"], true.p[missed], T[missed], errors[missed]) if missed.any() else {}


def _held_out(outline: Outline, table: Table) -> np.ndarray:
    random = np.random.default_rng(0)
    x_breaks, u_breaks = table["x_breaks"], table["u_breaks"]
    states = []
    for x in within_intervals(x_breaks, random.uniform(0.15, 0.35, (len(x_breaks) - 1, 1))):
        u = within_intervals(u_breaks, random.uniform(size=(len(u_breaks) - 1, 1)))
        states += outline.isobar(float(outline.pressure(x)), np.clip(u, 0, 1))
    x = within_intervals(outline.breaks, [0.5])
    for p in outline.pressure(
        x[(x < -outline.closing / 2) & (outline.pressure(x) > outline.eos.p_triple[1])]
    ):
        states += _two_phase(outline, float(p)) + outline.beside_dome(float(p), (0.002, 0.007, 0.015))
    return np.array(states)


def _two_phase(outline: Outline, p: float) -> list[Sample]:
    """Mixed states, marked by an infinite heat capacity."""
    liquid, vapour = outline.saturated(p)
    states = []
    for quality in (1e-7, 0.2, 0.5, 0.8):
        h, T = (a + quality * (b - a) for a, b in ((liquid.h, vapour.h), (liquid.T, vapour.T)))
        rho = 1 / ((1 - quality) / liquid.rho + quality / vapour.rho)
        # Below its bubble line's end a blend's dew line goes on, but what lies between them is unknown.
        state = unknown_state(p, h)._replace(cp=np.inf)
        states.append(state._replace(T=T, rho=rho) if p >= outline.eos.p_triple[0] else state)
    return states


def _map(outline: Outline, x_breaks: np.ndarray, p: np.ndarray, T: np.ndarray, errors: np.ndarray) -> Table:
    """A bilinear surface that is at least as high as each error for some way around it."""
    first, last = np.log(T.min()) - 4 * _LN_T_STEP, np.log(T.max()) + 5 * _LN_T_STEP
    ln_T_breaks = np.arange(first, last, _LN_T_STEP)
    rows = np.rint(np.interp(outline.x(p), x_breaks, np.arange(len(x_breaks)))).astype(int)
    columns = np.rint((np.log(T) - first) / _LN_T_STEP).astype(int)
    misfit = np.zeros((len(x_breaks), len(ln_T_breaks), len(TOLERANCES)))
    np.maximum.at(misfit, (rows, columns), errors)
    return {"misfit_ln_T_breaks": ln_T_breaks, "misfit": maximum_filter(misfit, size=(3, 3, 1))}
