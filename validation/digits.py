"""Numbers as the page prints them, which a solver's last digits do not change."""

import math
from collections.abc import Iterable


def settled(value: float) -> float:
    """Without the noise that would tip a value over a bound it rests on, or round it either way."""
    return float(f"{value:.7g}")


def number(value: float, unit: str = "", digits: int = 3) -> str:
    """To so many significant digits, with no exponent."""
    value = settled(value)
    rounded = float(f"{value:.{digits}g}")
    places = digits - 1 - math.floor(math.log10(abs(rounded))) if rounded and math.isfinite(rounded) else 0
    return with_unit(f"{value + 0.0:.{max(places, 0)}f}", unit)


def span(values: Iterable[float], unit: str = "", digits: int = 3) -> str:
    ordered = sorted(values)
    low, high = (number(ordered[end], digits=digits) for end in (0, -1))
    return with_unit(low if low == high else f"{low} to {high}", unit)


def with_unit(text: str, unit: str) -> str:
    return f"{text}{unit}" if unit in ("", "°") else f"{text} {unit}"


def signed_percent(value: float) -> str:
    rounded = round(settled(value), 1)
    return f"{rounded:+.1f} %" if rounded else "0.0 %"
