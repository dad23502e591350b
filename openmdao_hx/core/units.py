"""Everyday spellings of units, put into OpenMDAO's.

OpenMDAO evaluates a unit as Python, so it is only ever given plain names, joined here.
"""

import re
import unicodedata

from openmdao.utils.units import is_compatible, unit_conversion, valid_units

from .errors import suggestion

_ALIASES = {
    "°C": "degC",
    "°F": "degF",
    "°R": "degR",
    "°K": "K",
    "°": "deg",
    "%": "percent",
    "in": "inch",
    "l": "L",
    "ml": "mL",
    "hr": "h",
    "sec": "s",
    "bara": "bar",
    "psia": "psi",
    "micron": "um",
    "BTU": "Btu",
    "degree": "deg",
    "degrees": "deg",
    "celsius": "degC",
    "Celsius": "degC",
    "kelvin": "K",
    "Kelvin": "K",
}
#: What is suggested in place of a unit that is unknown or of the wrong kind.
_EVERYDAY = (
    "m mm cm µm in ft m² cm² m³ L kg g lbm kg/s g/s kg/h lbm/s Pa kPa MPa bar mbar psi K °C °F W kW MW "
    "W/K kW/K J/kg kJ/kg J/kg/K kJ/kg/K W/m/K W/m²/K m²·K/W kg/m³ kg/m² Pa·s mPa·s m/s rad ° % s"
)
_DEGREE_SIZES = {"degC": "K", "degF": "degR"}
_SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_TOKEN = re.compile(r"\s*(?:([A-Za-z]{1,20}|°[CFRK]?|%|1)|([*/(])|(\)))(?:\^?\(([-+]?\d)\)|\^?([-+]?\d))?")
_LONGEST = 60


def normalise(text: str) -> str:
    """Plain characters for their look-alikes. Superscripts go first: 10³ must not become 103."""
    text = re.sub(f"[{_SUPERSCRIPTS}]+", lambda m: "^" + m[0], text).replace("º", "°").replace("˚", "°")
    text = unicodedata.normalize("NFKC", text).replace("μ", "u").replace("**", "^")
    text = re.sub("[\u2212\u2013]", "-", re.sub("[\u00b7\u22c5\u00d7]", "*", text))
    return re.sub(r"(?:°|\bdeg) ?([CFRK])\b", r"°\1", re.sub("[\u200b\ufeff]", "", text)).strip()


def _powers(text: str) -> list[tuple[str, int]] | None:
    """Each name and its power. A product after a slash is all below it, as in `J/kg K`."""
    levels: list[list[tuple[str, int]]] = [[]]
    signs, position = [1], 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if not token:
            return None
        position = token.end()
        name, operator, closing, *exponents = token.groups()
        power = int(exponents[0] or exponents[1] or 1)
        if name and name != "1":
            levels[-1].append((_ALIASES.get(name, name), signs[-1] * power))
        elif (name and token[0].strip() != "1") or (operator and any(exponents)):
            return None
        elif operator == "/":
            signs[-1] = -1
        elif operator == "(":
            levels.append([])
            signs.append(1)
        elif closing:
            if len(levels) == 1:
                return None
            inner, _ = levels.pop(), signs.pop()
            levels[-1] += [(unit, own * signs[-1] * power) for unit, own in inner]
    return levels[0] if len(levels) == 1 and not text.endswith(("/", "*")) else None


def _openmdao_unit(text: str, difference: bool) -> str | None:
    powers = _powers(normalise(text)) if len(text) <= _LONGEST else None
    if not powers or not all(0 < abs(power) < 10 and valid_units(name) for name, power in powers):
        return None
    if len(powers) == 1 and powers[0][1] == 1 and not difference:
        return powers[0][0]
    return "*".join(f"{_DEGREE_SIZES.get(name, name)}**{power}" for name, power in powers)


def _fits(unit: str | None, target: str) -> bool:
    try:
        return unit is not None and is_compatible(unit, target)
    except (TypeError, ArithmeticError):
        return False


def conversion(text: str, target: str | None, difference: bool = False) -> tuple[float, float]:
    """`(factor, offset)` such that `(value + offset) * factor` is in `target`. Raises ValueError."""
    target = target or "unitless"
    unit = _openmdao_unit(text, difference)
    if _fits(unit, target):
        return unit_conversion(unit, target)

    shown = text[:_LONGEST]
    fitting = [name for name in _EVERYDAY.split() if _fits(_openmdao_unit(name, False), target)]
    if target == "unitless":
        raise ValueError(f"this is a pure number, so it cannot be in {shown!r}; leave the unit out, or use %")
    if re.fullmatch(r"(bar|psi|[kM]?Pa) ?\(?g\)?", text):
        raise ValueError(f"{shown!r} is a gauge pressure; give the absolute pressure")
    if unit is None:
        raise ValueError(f"unknown unit {shown!r}; {suggestion(shown, fitting or [target])}")
    raise ValueError(
        f"{shown!r} has the wrong dimension; give a value in {', '.join(fitting or [target])} or the like"
    )
