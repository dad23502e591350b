"""Crossflow over banks of round tubes: bare, through plate fins, or with circular fins.

`Re` and Nu use the tube's outside diameter and the velocity in the narrowest gap. The losses include
the entrance and the exit. `rows` counts along the flow and need not be whole.
"""

import math
from typing import NamedTuple

import casadi as ca

from ..core.equations.ranges import Range
from ..core.smooth import Expr, blend, mix, smooth_clip, smooth_max, smooth_min, step
from .fins import fin_efficiency
from .result import Correlated, Surface

#: Belongs beside any result of `circular_finned_bank`.
CIRCULAR_FIN_CAVEAT = (
    "The pressure loss of inline circular fins follows Weierman (1976), a law for boiler tubes whose "
    "coefficients are checked against one secondary source only."
)


class Bank(NamedTuple):
    Nu: Expr
    #: Pressure loss of the whole bank over `rho u^2 / 2`, with u in the narrowest gap.
    loss_coefficient: Expr
    ranges: tuple[Range, ...]


def narrowest_gap_ratio(*, transverse: Expr, longitudinal: Expr, staggered: bool) -> Expr:
    """Narrowest free area over face area of bare tubes, from the pitches over the diameter.

    Tubes that touch or overlap keep a gap of 1 % of their diameter: the caller refuses them.
    """
    a, b = _held_pitches(transverse, longitudinal, staggered)
    if not staggered:
        return (a - 1.0) / a
    return smooth_min(a - 1.0, 2.0 * (_diagonal_pitch(a, b) - 1.0), 0.05 * (a - 1.0)) / a


def _held_pitches(transverse: Expr, longitudinal: Expr, staggered: bool) -> tuple[Expr, Expr]:
    return smooth_max(transverse, 1.01, 0.01), smooth_max(longitudinal, 0.5 if staggered else 1.0, 0.01)


def _diagonal_pitch(a: Expr, b: Expr) -> Expr:
    return smooth_max(ca.sqrt(a * a / 4.0 + b * b), 1.005, 0.005)


def bare_bank(
    Re: Expr, Pr: Expr, *, transverse: Expr, longitudinal: Expr, rows: Expr, staggered: bool
) -> Bank:
    """Bare tubes: loss of Gaddis and Gnielinski (1985), and from it the Nu of Martin (2002).

    For Re 1 to 3e5 and five rows or more. The pitches are given over the diameter.
    """
    a, b = _held_pitches(transverse, longitudinal, staggered)
    elongation = smooth_min(smooth_max(b / a, 0.18, 0.02), 2.6, 0.2)
    source = "Gaddis and Gnielinski (1985)"
    ranges: tuple[Range, ...] = (
        Range(source, "Reynolds number", Re, 1.0, 3e5),
        Range(source, "tube rows", rows, lower=5.0),
        Range(source, "transverse pitch / diameter", transverse, 1.25, 3.0),
        Range(source, "longitudinal pitch / diameter", longitudinal, 0.6 if staggered else 1.2, 3.0),
        Range("Martin (2002)", "Prandtl number", Pr, 0.7, 700.0),
    )

    if staggered:
        c = _diagonal_pitch(a, b)
        gap_ratio = 2.0 * (c - 1.0) / (a - 1.0)
        diagonal = 1.0 - step(gap_ratio, 0.9, 1.1)  # 1 where the narrowest gap lies between the rows
        gap_pitch = mix(a, c, diagonal)
        end_effect = mix(1.0, gap_ratio**2, diagonal) / a**2
        constrictions = rows - diagonal * smooth_min(1.0, rows / 2.0, 0.1)
        shape = 2.5 + 1.2 / (a - 0.85) ** 1.08 + 0.4 * (elongation - 1.0) ** 3
        turbulent = (shape - 0.01 * (1.0 / elongation - 1.0) ** 3) * Re**-0.25
        onset = 1.0 - ca.exp(-(Re + 200.0) / 1000.0)
        leveque = 0.92 * smooth_max(4.0 * a / math.pi - 1.0 / smooth_min(b, 1.0, 0.05), 0.1, 0.05) / c
        drag_rise = 1.0 + (smooth_clip(Re, 2.5e5, 2e6, 2.5e4) - 2.5e5) / 3.25e5
        wake = 1.0
        diagonal_pitch = ca.sqrt(transverse**2 / 4.0 + longitudinal**2)
        ranges += (Range(source, "diagonal pitch / diameter", diagonal_pitch, lower=1.25),)
    else:
        gap_pitch, end_effect, constrictions = a, 1.0 / a**2, rows
        shape = (0.22 + 1.2 * (1.0 - 0.94 / b) ** 0.6 / (a - 0.85) ** 1.3) * 10.0 ** (
            0.47 * (elongation - 1.5)
        )
        turbulent = (shape + 0.03 * (a - 1.0) * (b - 1.0)) * Re ** (-0.1 * elongation)
        onset = 1.0 - ca.exp(-(Re + 1000.0) / 2000.0)
        leveque = 1.18 * (4.0 * a / math.pi - 1.0) / b
        drag_rise = 1.0
        wake = ((Re + 1.0) / (Re + 1000.0)) ** 0.1

    void = smooth_max(4.0 * a * b - math.pi, 0.2, 0.1)
    laminar = 280.0 * math.pi * ((ca.sqrt(b) - 0.6) ** 2 + 0.75) / (void * gap_pitch**1.6) / Re

    def ends(fewest_rows: float) -> Expr:
        """The share of the entrance and exit that each row of a short bank carries."""
        held = smooth_max(rows, fewest_rows - 0.25, 0.25)
        return end_effect * (1.0 / held - 0.1) * (1.0 - step(rows, 9.0, 10.0))

    per_row = laminar + (turbulent + ends(1.0)) * onset
    # Nu follows the loss per row; in a very short bank that is mostly end loss, which moves no heat.
    hagen = (laminar + (turbulent * drag_rise + ends(5.0)) * onset) * Re**2 / 2.0
    return Bank(0.404 * (leveque * hagen * Pr) ** (1.0 / 3.0) * wake, per_row * constrictions, ranges)


def plate_finned_bank(
    Re: Expr,
    *,
    collar_diameter: Expr,
    transverse_pitch: Expr,
    longitudinal_pitch: Expr,
    fin_pitch: Expr,
    diameter: Expr,
    rows: Expr,
) -> Surface:
    """Staggered tubes through plain plate fins: Wang, Chi and Chang (2000), for Re 300 to 20 000.

    `Re` and Nu use `collar_diameter`, the tube's plus two fin thicknesses. `diameter` is the
    hydraulic one, `4 A_min depth / A`, and the loss is `f (A / A_min) G^2 / (2 rho)`.

    The fit diverges outside its data, so it is evaluated for the nearest proportions inside them and
    for six rows at most. Where the fins are further apart than in any sample, the extra length of
    tube counts as a `bare_bank`, which is the limit as the fins vanish.

    With close fins and Re below about 1500, the published j falls faster than rows are added, so
    `j * rows` can dip between one and six rows.
    """
    a, b, s = (pitch / collar_diameter for pitch in (transverse_pitch, longitudinal_pitch, fin_pitch))
    held_a, held_b = smooth_clip(a, 2.2, 3.1, 0.1), smooth_clip(b, 1.6, 2.5, 0.1)
    held_s = smooth_min(smooth_max(s, 0.08, 0.01), 0.7, 0.05)

    def unit_cell(a: Expr, b: Expr, s: Expr) -> tuple[Expr, Expr, Expr]:
        """Wetted area of one tube and fin, the gap between tubes, and fin pitch / hydraulic diameter."""
        area = 2.0 * smooth_max(a * b - math.pi / 4.0, 0.05, 0.05) + math.pi * s
        gap = a * narrowest_gap_ratio(transverse=a, longitudinal=b, staggered=True)
        return area, gap, area / (4.0 * gap * b)

    area, gap, crowding = unit_cell(a, b, s)
    held_crowding = fin_pitch / diameter * unit_cell(held_a, held_b, held_s)[2] / crowding
    j, f = _wang_chi_chang(Re, held_a, held_b, held_s, smooth_clip(held_crowding, 0.6, 1.5, 0.05), rows)

    bare = bare_bank(Re, 1.0, transverse=a, longitudinal=b, rows=rows, staggered=True)
    bare_share = math.pi * smooth_max(s - 0.7, 0.0, 0.05) / area
    j = mix(j, bare.Nu / Re, bare_share)
    f = mix(f, bare.loss_coefficient * gap / (math.pi * rows), bare_share)

    source = "Wang, Chi and Chang (2000)"
    ranges = (
        Range(source, "Reynolds number", Re, 300.0, 2e4),
        Range(source, "tube rows", rows, 1.0, 6.0),
        Range(source, "collar diameter (m)", collar_diameter, 6.9e-3, 13.6e-3),
        Range(source, "hydraulic diameter (m)", diameter, 1.3e-3, 9.37e-3),
        Range(source, "transverse pitch (m)", transverse_pitch, 20.4e-3, 31.8e-3),
        Range(source, "longitudinal pitch (m)", longitudinal_pitch, 12.7e-3, 32e-3),
        Range(source, "fin pitch (m)", fin_pitch, 1e-3, 8.7e-3),
        Range(source, "transverse pitch / collar diameter", a, 2.3, 3.0),
        Range(source, "longitudinal pitch / collar diameter", b, 1.7, 2.4),
        Range(source, "fin pitch / collar diameter", s, 0.09, 0.65),
    )
    return Surface(j, f, ranges)


def _wang_chi_chang(Re: Expr, a: Expr, b: Expr, s: Expr, crowding: Expr, rows: Expr) -> tuple[Expr, Expr]:
    """j and f from the pitches over the collar diameter, and fin pitch / hydraulic diameter."""
    N = smooth_clip(rows, 0.75, 6.0, 0.25)
    ln_Re = ca.log(Re)
    above_creeping = smooth_max(ln_Re, math.log(250.0), 0.15)
    R = smooth_min(above_creeping, math.log(2.4e4), 0.15)
    ln_N, ln_s, ln_crowding = ca.log(N), ca.log(s), ca.log(crowding)
    ln_stretch, ln_fin_over_pitch = ca.log(a / b), ca.log(s / a)

    one_row = (
        math.log(0.108)
        - 0.29 * R
        + (1.9 - 0.23 * R) * ln_stretch
        - 1.084 * ln_s
        - 0.786 * ln_crowding
        + (0.126 * R - 0.236) * ln_fin_over_pitch
    )
    more_rows = (
        math.log(0.086)
        + (0.158 * (ln_N + 0.41 * ln_s) - 0.361) * R
        - 0.042 * N
        - (1.224 + 0.076 * (crowding * b / s) ** 1.42 / R) * ln_N
        + (0.058 * N / R - 0.083) * ln_s
        + (1.21 * (R - ln_N) - 5.735) * ln_crowding
        - 0.93 * ln_fin_over_pitch
    )
    ln_f = (
        math.log(0.0267)
        + (0.739 * a / b + 0.177 * s - 0.00758 / N - 0.764) * R
        + (64.021 / R - 15.689) * ln_stretch
        + (1.696 - 15.695 / R) * ln_s
    )
    # Nearly straight in ln N, and exact at one and two rows: a steeper passage makes j N fall with N.
    ln_j = mix(one_row, more_rows, smooth_clip(1.25 * ln_N / math.log(2.0) - 0.125, 0.0, 1.0, 0.125))
    # Below the data j and f go as 1/Re; above them they take the usual slopes of a tube bank.
    below, above = above_creeping - ln_Re, above_creeping - R
    return ca.exp(ln_j + below - 0.4 * above), ca.exp(ln_f + below - 0.2 * above)


def circular_finned_bank(
    Re: Expr,
    Pr: Expr,
    *,
    tube_diameter: Expr,
    fin_height: Expr,
    fin_pitch: Expr,
    thickness: Expr,
    transverse_pitch: Expr,
    longitudinal_pitch: Expr,
    rows: Expr,
) -> Bank:
    """Inline tubes with solid circular fins: Nu of the VDI Heat Atlas, loss of Weierman (1976).

    For Re 2000 to 1e5; see `CIRCULAR_FIN_CAVEAT`. `Re` and Nu use `tube_diameter`, at the fins' root,
    and the free area left by tubes and fins. `fin_height` is radial. Nu holds on the whole surface,
    before fin efficiency. The loss is never below that of the bare tubes.
    """
    a, b = transverse_pitch / tube_diameter, longitudinal_pitch / tube_diameter
    area_ratio = 1.0 + 2.0 * fin_height * (fin_height + tube_diameter + thickness) / (
        fin_pitch * tube_diameter
    )
    held = smooth_max(Re, 100.0, 50.0)
    Nu = blend(rows, 3.0, 4.0, 0.20, 0.22) * area_ratio**-0.15 * held**0.6 * Pr ** (1.0 / 3.0)

    slenderness = fin_height / smooth_max(fin_pitch - thickness, 0.01 * fin_pitch, 0.01 * fin_pitch)
    geometry = 0.08 * (0.15 * a) ** (-1.1 * smooth_min(slenderness, 22.0, 2.0) ** 0.15)
    layout = 1.6 - (0.75 - 1.5 * ca.exp(-0.7 * rows)) * ca.exp(-0.2 * (b / a) ** 2)
    f = (0.07 + 8.0 * held**-0.45) * held / Re * geometry * layout * (1.0 + 2.0 * fin_height / tube_diameter)
    bare = bare_bank(Re, Pr, transverse=a, longitudinal=b, rows=rows, staggered=False).loss_coefficient

    heat, friction = "VDI Heat Atlas (2010)", "Weierman (1976)"
    ranges = (
        Range(heat, "Reynolds number", Re, 1e3, 1e5),
        Range(heat, "finned / bare tube area", area_ratio, 5.0, 30.0),
        Range(friction, "Reynolds number", Re, 2e3, 5e5),
        Range(friction, "fin height (m)", fin_height, 9.5e-3, 38.1e-3),
        Range(friction, "fin height / spacing", slenderness, upper=20.0),
        Range(friction, "transverse pitch / diameter", a, upper=4.5),
        Range(friction, "tube rows", rows, lower=2.0),
    )
    return Bank(Nu, bare * smooth_max(4.0 * f * rows / bare, 1.0, 0.1), ranges)


def annular_fin_efficiency(
    h: Expr, k: Expr, thickness: Expr, *, root_radius: Expr, tip_radius: Expr
) -> Correlated:
    """A thin annular fin with an insulated tip: Schmidt (1949), for efficiencies above 0.5.

    Add half the thickness to `tip_radius` to count the rim.
    """
    ratio = tip_radius / root_radius
    efficiency = fin_efficiency(h, k, thickness, (tip_radius - root_radius) * (1.0 + 0.35 * ca.log(ratio)))
    source = "Schmidt (1949)"
    ranges = (
        Range(source, "fin efficiency", efficiency, lower=0.5),
        Range(source, "fin tip / root radius", ratio, upper=8.0),
    )
    return Correlated(efficiency, ranges)


def equivalent_fin_radius(*, transverse_pitch: Expr, longitudinal_pitch: Expr) -> Expr:
    """Tip radius of the annular fin that stands for a plate around staggered tubes: Schmidt (1949)."""
    half_pitch = transverse_pitch / 2.0
    near = smooth_min(half_pitch, longitudinal_pitch, 0.05 * half_pitch)
    far = ca.sqrt(half_pitch**2 + longitudinal_pitch**2) / 2.0
    return 1.27 * near * ca.sqrt(far / near - 0.3)
