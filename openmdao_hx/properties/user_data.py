"""Checks on the numbers and tables that a user gives for a fluid or a material."""

import sys
from collections.abc import Sequence
from itertools import pairwise
from numbers import Real
from typing import Any


def is_number(value: Any) -> bool:
    """Whether `value` is a finite real number; `True` is not."""
    is_real = issubclass(type(value), Real) and not isinstance(value, bool)
    return is_real and bool(abs(value) <= sys.float_info.max)


def require_rising(T: Sequence[float]) -> None:
    for earlier, later in pairwise(T):
        if later <= earlier:
            raise ValueError(f"T must rise from each value to the next, but {later:g} follows {earlier:g}")


def matching_temperatures(
    name: str, values: Sequence[float], T: tuple[float, ...] | None
) -> tuple[float, ...]:
    """`T`, which must have one temperature for each of the listed `values`."""
    if T is None:
        raise ValueError(f"{name} is a list, so give its temperatures as T, in K")
    if len(values) != len(T):
        raise ValueError(f"{name} has {len(values)} values, but T has {len(T)}")
    return T
