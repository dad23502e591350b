"""Puts a thermal system in an Aviary aircraft, with its mass, drag and electric power."""

from .._extras import require

require("aviary", "Aviary")

from ._builder import ThermalSystemBuilder  # noqa: E402

__all__ = ["ThermalSystemBuilder"]
