"""Writes numbers in messages the way an engineer would."""

from collections.abc import Mapping

_PREFIXES = {
    "W": ((1e6, "M"), (1e3, "k")),
    "W/K": ((1e6, "M"), (1e3, "k")),
    "Pa": ((1e6, "M"), (1e3, "k")),
    "J/kg": ((1e6, "M"), (1e3, "k")),
    "m": ((1.0, ""), (1e-6, "m")),
}
_FACTORS = {"M": 1e6, "k": 1e3, "": 1.0, "m": 1e-3}


def format_quantity(value: float, units: str) -> str:
    """`602000, "W"` as `602 kW`."""
    prefix = next((p for threshold, p in _PREFIXES.get(units, ()) if abs(value) >= threshold), "")
    return f"{value / _FACTORS[prefix]:.5g} {prefix}{units}".rstrip()


class _Number(float):
    def __format__(self, units: str) -> str:
        return format_quantity(float(self), units)


def fill_message(template: str, values: Mapping[str, float]) -> str:
    """Fill a template whose format specifications are units."""
    return template.format(**{name: _Number(value) for name, value in values.items()})
