"""Reads a number, with or without its unit, as a value in the units of a variable."""

import math
import re
from typing import Any

import numpy as np

from ...core.equations.records import Variable
from ...core.units import conversion, normalise
from ..errors import CaseError, quote
from ..limits import MAX_NODES

#: A space may group digits, but the 1 of a unit such as 1/kg is none of them.
_DIGITS = r"[.,]?\d(?:[\d.,_'\u2019]|\s(?=\d)(?!1\s*/))*"
_QUANTITY = re.compile(rf"([-+]?)\s?({_DIGITS})([eE][-+]?\d+)?\s*(.*)", re.DOTALL)
_DIFFERENCE = re.compile(r"pinch|superheat|subcooling|_(offset|margin|difference|rise|drop)$")
_LONGEST = 200


def is_difference(name: str) -> bool:
    """Whether a temperature of this name is a difference, for which 10 °C is 10 K."""
    return bool(_DIFFERENCE.search(name.rpartition(".")[2]))


def _plain_digits(digits: str) -> str:
    """`digits` with a decimal point and no grouping marks. Raises ValueError unless that is certain."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        raise ValueError(
            f"the comma in {digits} could be a decimal comma or a thousands separator; "
            f"write {digits.replace(',', '.')} or {digits.replace(',', '')}"
        )
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        return digits.replace(",", ".")
    grouped = re.fullmatch(r"([1-9]\d{0,2}([.,_'\u2019 ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?", digits)
    if not grouped:
        raise ValueError(f"{digits} is not one number; write it as in 1234.5, or several as a list, [1, 2]")
    return grouped[1].replace(grouped[2], "") + "." + (grouped[3] or "")


def _read_text(text: str, units: str | None, difference: bool) -> float:
    match = _QUANTITY.fullmatch(normalise(text)) if len(text) <= _LONGEST else None
    if not match:
        raise ValueError(f"{quote(text)} is not a finite number; {_example(units)}")
    sign, digits, exponent, unit = match.groups()
    number = float(sign + _plain_digits(digits) + (exponent or ""))
    if not unit:
        return number
    factor, offset = conversion(unit, units, difference)
    # Rounded, so that "1.05 mm" is the very number 0.00105.
    return float(f"{(number + offset) * factor:.15g}")


def _example(units: str | None) -> str:
    if units in (None, "unitless"):
        return "give a number"
    return f'give a number in {units}, or a number and its unit in quotes, as in "2.5 {units}"'


def read_number(key: str, value: Any, units: str | None, difference: bool = False) -> float:
    """One finite number in `units`. A bare number is in those units already."""
    try:
        if isinstance(value, str):
            number = _read_text(value, units, difference)
        elif isinstance(value, int | float) and not isinstance(value, bool):
            number = float(value)
        else:
            raise ValueError(f"{quote(value)} is not a number; {_example(units)}")
    except OverflowError:
        number = math.inf
    except ValueError as error:
        raise CaseError(key, str(error)) from None
    if not math.isfinite(number):
        shown = "NaN" if math.isnan(number) else quote(value)
        raise CaseError(key, f"{shown} is not a finite number; {_example(units)}")
    return number


def read_numbers(key: str, value: Any, units: str | None, difference: bool = False) -> list[float]:
    """A number, or a list of them."""
    if not isinstance(value, list):
        return [read_number(key, value, units, difference)]
    if not 0 < len(value) <= MAX_NODES:
        raise CaseError(key, f"the list has {len(value):,} values; give from 1 to the limit of {MAX_NODES:,}")
    return [read_number(f"{key}[{i}]", item, units, difference) for i, item in enumerate(value)]


def read_bounds(key: str, entry: dict[str, Any], variable: Variable, size: int) -> dict[str, Any]:
    """Whichever of `lower`, `upper` and `equals` an entry has: each one number, or `size` of them."""
    bounds: dict[str, Any] = {}
    for side in ("lower", "upper", "equals"):
        if side in entry:
            numbers = read_numbers(f"{key}.{side}", entry[side], variable.units, is_difference(variable.name))
            if len(numbers) not in (1, size):
                raise CaseError(
                    f"{key}.{side}", f"has {len(numbers)} values; give one" + f" or {size}" * (size > 1)
                )
            bounds[side] = np.array(numbers) if len(numbers) > 1 else numbers[0]
    if np.any(bounds.get("lower", -np.inf) > bounds.get("upper", np.inf)):
        raise CaseError(key, "lower is above upper; swap them")
    return bounds
