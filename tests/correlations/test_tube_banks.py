import math
from functools import partial

import ht
import pytest
from correlations.sweeps import ALL_REYNOLDS, assert_finite, assert_smooth, log_slope, outside
from fluids.geometry import AirCooledExchanger

from openmdao_hx.correlations.tube_banks import (
    annular_fin_efficiency,
    bare_bank,
    circular_finned_bank,
    equivalent_fin_radius,
    narrowest_gap_ratio,
    plate_finned_bank,
)

BARE = {"Re": 5000.0, "Pr": 0.7, "transverse": 2.0, "longitudinal": 1.3, "rows": 7.0}
PLATE = {
    "Re": 3000.0,
    "collar_diameter": 10e-3,
    "transverse_pitch": 25.4e-3,
    "longitudinal_pitch": 22e-3,
    "fin_pitch": 2e-3,
    "diameter": 2.5e-3,
    "rows": 4.0,
}
CIRCULAR = {
    "Re": 1e4,
    "Pr": 0.7,
    "tube_diameter": 25e-3,
    "fin_height": 12.5e-3,
    "fin_pitch": 4e-3,
    "thickness": 0.5e-3,
    "transverse_pitch": 60e-3,
    "longitudinal_pitch": 60e-3,
    "rows": 6.0,
}
BANKS = {
    "inline": (partial(bare_bank, staggered=False), BARE),
    "staggered": (partial(bare_bank, staggered=True), BARE),
    "plate": (plate_finned_bank, PLATE),
    "circular": (circular_finned_bank, CIRCULAR),
}


def small_plate_bank(Re, a, b, fin_pitch, rows):
    """j, and the loss coefficient, of 2 mm tubes through thin fins."""
    d = 2e-3
    area = 2 * d * d * (a * b - math.pi / 4) + math.pi * d * fin_pitch
    free = a * d * fin_pitch * narrowest_gap_ratio(transverse=a, longitudinal=b, staggered=True)
    pitches = {"transverse_pitch": a * d, "longitudinal_pitch": b * d, "fin_pitch": fin_pitch}
    j, f, _ = plate_finned_bank(Re, collar_diameter=d, diameter=4 * free * b * d / area, rows=rows, **pitches)
    return j, f * rows * area / free


@pytest.mark.parametrize(
    ("staggered", "a", "b", "loss", "Nu"),
    [
        (False, 1.5, 1.5, 10 * 0.347383, 51.4042),
        (True, 1.5, 1.25, 10 * 0.542910, 56.4487),
        (True, 2.0, 0.9, 9 * 0.431171, 62.5035),
    ],
)
def test_bare_worked_values(staggered, a, b, loss, Nu):
    bank = bare_bank(5000.0, 0.7, transverse=a, longitudinal=b, rows=10.0, staggered=staggered)
    assert (bank.loss_coefficient, bank.Nu) == pytest.approx((loss, Nu), rel=5e-6)
    assert not outside(bank.ranges)


def test_a_short_bank_carries_its_end_losses():
    bank = bare_bank(5000.0, 0.7, transverse=2.0, longitudinal=0.9, rows=6.0, staggered=True)
    assert bank.loss_coefficient == pytest.approx(5 * 0.439078, rel=5e-6)


@pytest.mark.parametrize(("staggered", "b", "band"), [(False, 2.0, 0.20), (True, 1.6, 0.14)])
@pytest.mark.parametrize("Re", [2e3, 3e4])
def test_martin_agrees_with_zukauskas_within_its_stated_scatter(Re, staggered, b, band):
    Nu = bare_bank(Re, 0.7, transverse=2.0, longitudinal=b, rows=20.0, staggered=staggered).Nu
    assert Nu == pytest.approx(ht.Nu_Zukauskas_Bejan(Re, 0.7, 20, b, 2.0), rel=band)


def test_narrowest_gap():
    assert narrowest_gap_ratio(transverse=2.0, longitudinal=1.1, staggered=False) == pytest.approx(0.5)
    assert narrowest_gap_ratio(transverse=2.0, longitudinal=2.0, staggered=True) == pytest.approx(0.5)
    assert narrowest_gap_ratio(transverse=2.0, longitudinal=0.75, staggered=True) == pytest.approx(0.25)
    assert_smooth(lambda b: narrowest_gap_ratio(transverse=2.0, longitudinal=b, staggered=True), 0.3, 3)


@pytest.mark.parametrize(("rows", "j", "f"), [(4.0, 0.00970274, 0.0361276), (1.0, 0.0102222, 0.0345201)])
def test_plate_fin_worked_values(rows, j, f):
    bank = plate_finned_bank(**PLATE | {"rows": rows})
    assert (bank.j, bank.f) == pytest.approx((j, f), rel=5e-6)
    assert not outside(bank.ranges)


@pytest.mark.parametrize(("a", "b"), [(2.0, 2.0), (2.0, 4.0), (4.0, 2.0), (4.0, 4.0)])
@pytest.mark.parametrize("Re", [300.0, 1500.0, 6000.0])
def test_plate_fins_on_small_tubes_stay_physical(Re, a, b):
    bare = bare_bank(Re, 1.0, transverse=a, longitudinal=b, rows=40.0, staggered=True)
    for fin_pitch in (1.6e-3, 5e-3):
        j, loss = small_plate_bank(Re, a, b, fin_pitch, 40.0)
        assert bare.Nu / Re / 4 < j < bare.Nu / Re
        assert loss > bare.loss_coefficient
        assert log_slope(lambda N, p=fin_pitch: N * small_plate_bank(Re, a, b, p, N)[0], 0.1, 60).min() > 0
    without_fins = small_plate_bank(Re, a, b, 100.0, 40.0)
    assert without_fins == pytest.approx((bare.Nu / Re, bare.loss_coefficient), rel=1e-3)


def test_plate_fins_report_small_tubes_and_deep_banks():
    assert outside(plate_finned_bank(**PLATE | {"rows": 30.0}).ranges) == {"tube rows"}
    assert "collar diameter (m)" in outside(plate_finned_bank(**PLATE | {"collar_diameter": 2e-3}).ranges)


@pytest.mark.parametrize("rows", [3, 6])
def test_circular_fins_match_ht(rows):
    core = AirCooledExchanger(
        tube_rows=rows, tube_passes=1, tubes_per_row=10, tube_length=1.0, tube_diameter=25e-3,
        fin_thickness=0.5e-3, fin_interval=4e-3, fin_height=12.5e-3, pitch_normal=0.06, pitch_parallel=0.06,
    )  # fmt: skip
    shared = ("A", "A_min", "A_increase", "A_fin", "A_tube_showing", "tube_diameter", "fin_diameter")
    shared += ("fin_thickness", "bare_length", "pitch_parallel", "pitch_normal", "tube_rows")
    air = {"rho": 1.0, "Cp": 1050.0, "mu": 2e-5, "k": 0.03}
    h = ht.h_Ganguli_VDI(
        m=8 * core.A_min, k_fin=1e12, **air, **{name: getattr(core, name) for name in shared}
    )
    bank = circular_finned_bank(**CIRCULAR | {"rows": float(rows)})
    assert bank.Nu == pytest.approx(h / core.A_increase * 25e-3 / 0.03, rel=1e-6)
    assert not outside(bank.ranges)


def test_circular_fin_loss():
    # Weierman's factors for flow, geometry and layout, and the ratio of fin to tube diameter.
    f = 0.196791 * 0.311776 * 1.004368 * 2
    assert circular_finned_bank(**CIRCULAR).loss_coefficient == pytest.approx(4 * 6 * f, rel=1e-5)


def test_vanishing_circular_fins_leave_the_loss_of_bare_tubes():
    bare = bare_bank(1e4, 0.7, transverse=2.4, longitudinal=2.4, rows=6.0, staggered=False)
    finned = circular_finned_bank(**CIRCULAR | {"fin_height": 1e-7})
    assert finned.loss_coefficient == pytest.approx(bare.loss_coefficient)


@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind in BANKS for name in BANKS[kind][1]])
def test_no_jump_or_kink_in_any_argument(kind, name):
    bank, point = BANKS[kind]
    spread = 1e3 if name == "Re" else 12
    # One sweep of the product shows a flaw in either factor.
    assert_smooth(
        lambda x: math.prod(bank(**point | {name: x})[:2]), point[name] / spread, point[name] * spread
    )


@pytest.mark.parametrize("kind", BANKS)
def test_finite_even_where_tubes_overlap(kind):
    bank, point = BANKS[kind]
    extremes = {name: [value / 20, value * 20] for name, value in point.items()}
    assert_finite(bank, **extremes | {"Re": ALL_REYNOLDS, "rows": [1e-3, 1.0, 1e3]})


@pytest.mark.parametrize("a", [1.1, 2.0, 3.0, 6.0])
@pytest.mark.parametrize("b", [1.1, 1.7, 6.0])
def test_loss_rises_with_flow(a, b):
    pitches = {"transverse_pitch": 25e-3 * a, "longitudinal_pitch": 25e-3 * b}
    losses = (
        lambda Re: bare_bank(Re, 1.0, transverse=a, longitudinal=b, rows=3.0, staggered=False)[1],
        lambda Re: bare_bank(Re, 1.0, transverse=a, longitudinal=b, rows=3.0, staggered=True)[1],
        lambda Re: small_plate_bank(Re, a, b, 0.1e-3, 3.0)[1],
        lambda Re: small_plate_bank(Re, a, b, 5e-3, 3.0)[1],
        lambda Re: circular_finned_bank(**CIRCULAR | pitches | {"Re": Re})[1],
    )
    for loss in losses:
        assert log_slope(loss, 0.1, 1e7).min() > -2


def test_annular_fin_worked_value():
    fin = annular_fin_efficiency(60.0, 200.0, 3e-4, root_radius=0.01, tip_radius=0.02)
    assert fin.value == pytest.approx(0.908365, rel=5e-6)


@pytest.mark.parametrize("ratio", [1.5, 3.0, 6.0])
@pytest.mark.parametrize("h", [10.0, 100.0, 1000.0, 1e4])
def test_annular_fin_is_near_the_bessel_solution_or_reported(h, ratio):
    fin = annular_fin_efficiency(h, 200.0, 2e-4, root_radius=2e-3, tip_radius=2e-3 * ratio)
    exact = ht.fin_efficiency_Kern_Kraus(4e-3, 4e-3 * ratio, 2e-4, 200.0, h)
    if exact > 0.5:
        assert fin.value == pytest.approx(exact, rel=0.02)
    else:
        assert outside(fin.ranges) == {"fin efficiency"}


def test_equivalent_fin_of_a_hexagonal_cell_is_a_little_larger_than_its_area():
    radius = equivalent_fin_radius(transverse_pitch=2.0, longitudinal_pitch=math.sqrt(3))
    assert radius == pytest.approx(1.27 * math.sqrt(0.7))
    assert 1 < math.pi * radius**2 / (2 * math.sqrt(3)) < 1.05
    assert_smooth(lambda b: equivalent_fin_radius(transverse_pitch=2.0, longitudinal_pitch=b), 0.5, 4)
