import math

import fluids
import ht
import pytest
from correlations.sweeps import (
    ALL_REYNOLDS,
    CRITICAL,
    REFRIGERANT,
    approaching_critical,
    assert_finite,
    assert_finite_in_any_fluid,
    assert_smooth,
    log_slope,
    outside,
)

from openmdao_hx.correlations.chevron import (
    chevron,
    chevron_boiling,
    chevron_condensation,
    enlargement_factor,
)

FLOW = {"G": 25.0, "quality": 0.5, "diameter": 4e-3, "angle": math.radians(60)}
BOILING = FLOW | {"heat_flux": 5000.0}
ANGLES = [0.0, 1.0, math.pi / 2]
each_two_phase = pytest.mark.parametrize(
    ("correlation", "point"), [(chevron_boiling, BOILING), (chevron_condensation, FLOW)]
)


def test_worked_values():
    flow = chevron(3000.0, 3.0, angle=math.radians(60))
    assert (4 * flow.f, flow.j * 3000 * 3 ** (1 / 3)) == pytest.approx((1.91181, 84.7586), rel=5e-6)
    assert chevron_boiling(REFRIGERANT, **BOILING).value == pytest.approx(2843.46, rel=5e-6)
    assert chevron_condensation(REFRIGERANT, **FLOW).value == pytest.approx(2286.95, rel=5e-6)


@pytest.mark.parametrize("degrees", [15, 45, 75])
@pytest.mark.parametrize("Re", [200.0, 1500.0, 9000.0])
def test_martin_matches_ht_and_fluids(Re, degrees):
    flow = chevron(Re, 8.0, angle=math.radians(degrees))
    assert 4 * flow.f == pytest.approx(fluids.friction_plate_Martin_VDI(Re, degrees))
    assert flow.j * Re * 2 == pytest.approx(ht.Nu_plate_Martin(Re, 8.0, degrees, variant="VDI"))
    assert not outside(flow.ranges)


@pytest.mark.parametrize("diameter", [1.1e-3, 4e-3])
def test_both_branches_of_amalfi_match_ht_at_the_reference_angle(diameter):
    # ht refers the angle to 45 degrees and the paper to 70; at its own reference, each drops the factor.
    expected = ht.h_boiling_Amalfi(
        25.0, 0.5, diameter, 1150, 50, 1.6e-4, 1.25e-5, 0.075, 1.63e5, 0.006, 5000, 1.0, 45
    )
    h = chevron_boiling(REFRIGERANT, **BOILING | {"diameter": diameter, "angle": math.radians(70)})
    assert h.value == pytest.approx(expected)


@pytest.mark.parametrize("gap", [0.0, 0.3, 1.0])
def test_enlargement_factor_matches_the_arc_length(gap):
    exact = fluids.geometry.plate_enlargement_factor(gap / 2, 1.0)
    assert enlargement_factor(gap=gap, wavelength=1.0) == pytest.approx(exact, rel=1e-7)


@pytest.mark.parametrize("angle", ANGLES)
def test_transition_is_smooth_and_loss_rises(angle):
    assert_smooth(lambda Re: chevron(Re, 3.0, angle=angle).f, 1, 1e5)
    assert log_slope(lambda Re: chevron(Re, 3.0, angle=angle).f, 1, 1e7).min() > -2


def test_single_phase_is_smooth_and_finite_at_any_angle():
    assert_smooth(lambda angle: chevron(500.0, 3.0, angle=angle).j, 0, math.pi / 2, log=False)
    assert_finite(chevron, Re=[*ALL_REYNOLDS, 10 ** (1.5 / 1.8)], Pr=[3.0], angle=ANGLES)


@each_two_phase
def test_two_phase_has_no_jump_or_kink(correlation, point):
    assert_smooth(lambda x: correlation(REFRIGERANT, **point | {"diameter": x}).value, 2e-4, 0.05)
    assert_smooth(lambda x: correlation(REFRIGERANT, **point | {"G": x}).value, 0.1, 1e5)
    assert_smooth(lambda x: correlation(REFRIGERANT, **point | {"quality": x}).value, 1e-5, 1)
    assert_smooth(lambda distance: correlation(approaching_critical(distance), **point).value, 1e-12, 0.2)


@each_two_phase
def test_two_phase_is_finite_and_bounded(correlation, point):
    extremes = {"G": [1e-10, 25.0, 1e8], "quality": [0.0, 1.0], "diameter": [1e-5, 1.0], "angle": ANGLES}
    extremes["heat_flux"] = [0.0, 1e8]
    assert_finite_in_any_fluid(correlation, **{name: extremes[name] for name in point})
    critical = correlation(CRITICAL, **point)
    assert 0.1 < critical.value / correlation(REFRIGERANT, **point).value < 10
    assert outside(critical.ranges)


def test_boiling_without_heat_flux_or_vapour_is_the_liquid_alone():
    liquid = ht.Nu_plate_Martin(625.0, 3.2, 60, variant="VDI") * 0.075 / 4e-3
    onset = chevron_boiling(REFRIGERANT, **BOILING | {"quality": 0.0, "heat_flux": 0.0})
    assert onset.value == pytest.approx(liquid)
