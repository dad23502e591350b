"""Wall and fin materials: the built-in alloys, and a user's own."""

from .material import Material, as_material

__all__ = ["Material", "as_material"]
