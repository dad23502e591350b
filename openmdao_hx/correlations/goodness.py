"""Figures of merit that rank surfaces before a core is sized, as collected by Beltrame.

`f` is Fanning's. `j`, `f` and `Re` use the hydraulic `diameter` and the velocity u in the free-flow
area. `sigma` is free-flow over frontal area, so the wetted area per volume is `4 sigma / diameter`.
`surface_efficiency` is that of fins and base together, and the conductance UA includes it.
"""

from ..core.smooth import Expr


def area_goodness(j: Expr, f: Expr) -> Expr:
    """j / f. At a given duty and loss, the free-flow area goes as its inverse square root."""
    return j / f


def volume_goodness(
    j: Expr, Re: Expr, Pr: Expr, *, k: Expr, diameter: Expr, sigma: Expr, surface_efficiency: Expr = 1.0
) -> Expr:
    """Conductance per volume, in W/(m^3 K). `k` is the fluid's conductivity."""
    return surface_efficiency * j * Re * Pr ** (1.0 / 3.0) * k * 4.0 * sigma / diameter**2


def pumping_power_density(f: Expr, Re: Expr, *, rho: Expr, mu: Expr, diameter: Expr, sigma: Expr) -> Expr:
    """Power lost to friction per volume, in W/m^3."""
    return 2.0 * sigma * mu**3 * f * Re**3 / (rho**2 * diameter**4)


def heat_transfer_factor(j: Expr, Re: Expr) -> Expr:
    """J of LaHaye, Neugebauer and Sakhuja (1974)."""
    return j * Re


def pumping_power_factor(f: Expr, Re: Expr) -> Expr:
    """F of LaHaye, Neugebauer and Sakhuja (1974)."""
    return f * Re**3


def energy_efficiency(j: Expr, f: Expr, Pr: Expr, *, surface_efficiency: Expr = 1.0) -> Expr:
    """`(UA / pumping power) mu u^2 / k`: Fugmann, Laurenz and Schnabel (2019).

    This follows from the definition. The expression in Beltrame's Table 2.1 is `sigma` times it.
    """
    return 2.0 * surface_efficiency * Pr ** (1.0 / 3.0) * j / f


def volume_efficiency(j: Expr, Re: Expr, Pr: Expr, *, sigma: Expr, surface_efficiency: Expr = 1.0) -> Expr:
    """`(UA / volume) nu^2 / (u^2 k)`, with nu the kinematic viscosity: Fugmann et al. (2019)."""
    return 4.0 * sigma * surface_efficiency * Pr ** (1.0 / 3.0) * j / Re


def mass_efficiency(
    j: Expr,
    Re: Expr,
    Pr: Expr,
    *,
    sigma: Expr,
    rho: Expr,
    solid_density: Expr,
    solid_fraction: Expr,
    surface_efficiency: Expr = 1.0,
) -> Expr:
    """`(UA / mass) rho nu^2 / (u^2 k)`: Fugmann et al. (2019). `solid_fraction` is 1 - porosity."""
    per_volume = volume_efficiency(j, Re, Pr, sigma=sigma, surface_efficiency=surface_efficiency)
    return per_volume * rho / (solid_density * solid_fraction)
