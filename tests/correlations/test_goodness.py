"""Each figure against its definition, worked out in dimensions for one core."""

import pytest

from openmdao_hx.correlations import goodness

j, f, sigma, efficiency, diameter = 0.012, 0.05, 0.7, 0.85, 2e-3
rho, mu, k, cp, u = 1.1, 2e-5, 0.028, 1010.0, 12.0
face, length, solid_density, solid_fraction = 0.3, 0.15, 2700.0, 0.12

Re, Pr = rho * u * diameter / mu, mu * cp / k
volume, free_area = face * length, sigma * face
area = 4 * free_area * length / diameter
h = j * rho * u * cp / Pr ** (2 / 3)
UA = efficiency * h * area
loss = f * area / free_area * rho * u**2 / 2
power = loss * u * free_area
viscous_scale = (mu / rho / u) ** 2 / k


def test_area_goodness_gives_the_free_flow_area():
    mdot = rho * u * free_area
    duty = Pr ** (2 / 3) * UA / (mdot * cp) * mdot**2 / (2 * rho * loss)
    assert goodness.area_goodness(j, f) == pytest.approx(duty / (efficiency * free_area**2))


def test_conductance_and_power_per_volume():
    core = {"diameter": diameter, "sigma": sigma}
    conductance = goodness.volume_goodness(j, Re, Pr, k=k, surface_efficiency=efficiency, **core)
    assert conductance == pytest.approx(UA / volume)
    assert goodness.pumping_power_density(f, Re, rho=rho, mu=mu, **core) == pytest.approx(power / volume)


def test_lahaye_factors_measure_h_and_power_per_area():
    assert goodness.heat_transfer_factor(j, Re) == pytest.approx(h * diameter / k / Pr ** (1 / 3))
    assert goodness.pumping_power_factor(f, Re) == pytest.approx(
        2 * power / area * rho**2 * (diameter / mu) ** 3
    )


def test_fugmann_efficiencies():
    energy = goodness.energy_efficiency(j, f, Pr, surface_efficiency=efficiency)
    assert energy == pytest.approx(UA / power * mu * u**2 / k)

    core = {"sigma": sigma, "surface_efficiency": efficiency}
    assert goodness.volume_efficiency(j, Re, Pr, **core) == pytest.approx(UA / volume * viscous_scale)

    solid = {"solid_density": solid_density, "solid_fraction": solid_fraction}
    mass = solid_density * solid_fraction * volume
    expected = UA / mass * rho * viscous_scale
    assert goodness.mass_efficiency(j, Re, Pr, rho=rho, **core, **solid) == pytest.approx(
        expected, rel=1e-9, abs=0
    )
