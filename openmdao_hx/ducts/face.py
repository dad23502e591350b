"""Which cores can stand across a duct."""

from typing import Any

from ..exchangers.geometric import GeometricHX
from ..exchangers.surrogate_condenser import SurrogateCondenser
from ..exchangers.tubular import TubularHX


def require_cold_across_face(core: Any, label: str) -> None:
    """A duct and a porous zone both take the cold stream through `width` by `height`, along `depth`."""
    if isinstance(core, TubularHX) and core._tube_side() == "cold":
        raise ValueError(
            f"{label}: the cold stream is inside the tubes, but it must cross the core's face; "
            'that needs tube_side="hot"'
        )


def has_face(core: Any, label: str) -> bool:
    """False for a core that has no geometry at all. One that could not stand in a duct is refused."""
    is_flat = isinstance(core, GeometricHX | SurrogateCondenser)
    if core._has_mass and not is_flat:
        raise ValueError(f"{label}: a {type(core).__name__} has no flat face to put in a duct")
    require_cold_across_face(core, label)
    return is_flat
