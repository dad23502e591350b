"""How near a flow in a passage is to choking, from its total state."""

import casadi as ca

from ..core.smooth import Expr
from .fluid import State

#: Densities are taken at the total state, which understates the loss by about M^2 / 2.
HIGHEST_MACH = 0.3
#: The `isothermal_mach` of a sonic monatomic gas. Other gases choke up to a sixth sooner.
SONIC = (5 / 3) ** 0.5 * (3 / 4) ** 2


def isothermal_mach(flux: Expr, p: Expr, state: State) -> Expr:
    """Only the vapour compresses."""
    return flux * ca.sqrt(state.void / (state.rho * p) + 1e-12)
