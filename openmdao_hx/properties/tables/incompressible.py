"""Fits the table of one of CoolProp's incompressible liquids; `fluids.incompressible` evaluates it."""

import CoolProp.CoolProp as coolprop
import numpy as np
from scipy.interpolate import CubicSpline

from ..fluids.common import Table, longest_run
from .equation_of_state import positive_or_nan
from .fitting import curve_sites, filled_vapour_pressure, fit_curves

_P_MAX = 100e6
_TEMPERATURES = 400
#: How far the surface reaches past its limits, as a fraction of each span.
_MARGIN = 1e-3


def build_incompressible_table(liquid: str, fraction: float | None) -> Table:
    state = coolprop.AbstractState("INCOMP", liquid)
    if fraction is not None:
        (state.set_volu_fractions if state.using_volu_fractions() else state.set_mass_fractions)([fraction])
    T_freeze = positive_or_nan(lambda: state.keyed_output(coolprop.iT_freeze))
    T_min = float(np.fmax(state.Tmin(), T_freeze))
    if T_min >= state.Tmax():
        raise ValueError(f"INCOMP::{liquid} is frozen at this concentration wherever CoolProp has data")

    T = np.linspace(T_min, state.Tmax(), _TEMPERATURES)
    columns = np.array([_read(state, at) for at in T]).T
    has_transport = bool(np.isfinite(columns[-2:]).all(axis=0).mean() > 0.5)
    columns = columns if has_transport else columns[:-2]
    # Near an end of its range a fitted property may plunge to zero, faster than the table could follow.
    roughness = np.pad(np.abs(np.diff(columns[4:], 4)).max(axis=0), 2, mode="edge")
    run = longest_run(roughness < 3e-3)
    T, (h, h_slope, s, s_slope, *logarithms) = T[run], columns[:, run]
    if len(T) < 4 or np.any(np.diff(h) <= 0):
        raise ValueError(
            f"CoolProp's data for INCOMP::{liquid} do not describe a liquid at this concentration"
        )

    # At a high enough pressure CoolProp's pressure term would make enthalpy fall with temperature.
    p_max = _P_MAX / max(_P_MAX * np.max(-np.diff(h_slope) / np.diff(h)) / 0.7, 1.0)
    p_breaks = p_max * np.linspace(-_MARGIN, 1 + _MARGIN, 9)
    u_breaks = np.linspace(-_MARGIN, 1 + _MARGIN, 121)
    isobars = []
    for p in curve_sites(p_breaks):
        enthalpy = h + p * h_slope
        u = (enthalpy - enthalpy[0]) / (enthalpy[-1] - enthalpy[0])
        along = CubicSpline(u, np.column_stack([T, s + p * s_slope, *logarithms]))
        isobars.append(fit_curves(u_breaks, along(curve_sites(u_breaks))))

    table = {
        "p_breaks": p_breaks,
        "u_breaks": u_breaks,
        "surface": fit_curves(p_breaks, np.array(isobars)),
        "edges": np.array([T, h, h_slope, np.exp(logarithms[1])])[:, [0, -1]],
        "p_max": np.array(p_max),
        "freezes": np.array(T_freeze >= T[0] * (1 - 1e-9)),
    }
    p_vapour = np.array([_vapour_pressure(state, at) for at in T])
    if np.isfinite(p_vapour).sum() > 1:
        table["boiling"] = np.array([T, filled_vapour_pressure(T, p_vapour, T)])
    return table


def _read(state: coolprop.AbstractState, T: float) -> list[float]:
    """h and s at zero pressure, each with its slope in pressure; then ln rho, ln cp, ln mu and ln k."""
    # Both are linear in pressure, and CoolProp answers only above the vapour pressure.
    state.update(coolprop.PT_INPUTS, 2 * _P_MAX, T)
    h_high, s_high = state.hmass(), state.smass()
    state.update(coolprop.PT_INPUTS, _P_MAX, T)
    h, s = state.hmass(), state.smass()
    others = map(positive_or_nan, (state.rhomass, state.cpmass, state.viscosity, state.conductivity))
    return [
        2 * h - h_high,
        (h_high - h) / _P_MAX,
        2 * s - s_high,
        (s_high - s) / _P_MAX,
        *np.log(list(others)),
    ]


def _vapour_pressure(state: coolprop.AbstractState, T: float) -> float:
    def read() -> float:
        state.update(coolprop.QT_INPUTS, 0.0, T)
        return state.p()

    return positive_or_nan(read)
