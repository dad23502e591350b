"""Which cores can stand across a duct."""

from typing import Any

from ..exchangers.tubular import TubularHX


def require_cold_across_face(core: Any, label: str) -> None:
    """A duct and a porous zone both take the cold stream through `width` by `height`, along `depth`."""
    if isinstance(core, TubularHX) and core._tube_side() == "cold":
        raise ValueError(
            f"{label}: the cold stream is inside the tubes, but it must cross the core's face; "
            'that needs tube_side="hot"'
        )
