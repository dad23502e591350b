"""Exponentials and logarithms on vectors, to a few units in the last place.

Not every system's library has these for vectors. They are Taylor series on a reduced argument.
"""

import math
import struct
import sys
from collections.abc import Sequence
from decimal import Decimal

from .ir import Vector

#: Adding this rounds a double to a whole number, and leaves that number in the lowest bits.
_ROUNDER = 1.5 * 2.0**52
_FRACTION_BITS, _BIAS = 52, 1023
#: In two parts, the first so short that its product with any exponent is exact: Cody and Waite (1980).
_LN2_HEAD = math.floor(math.log(2) * 2**32) / 2**32
_LN2_TAIL = float(Decimal(2).ln() - Decimal(_LN2_HEAD))


def _bits(value: float) -> int:
    return int(struct.unpack("q", struct.pack("d", value))[0])


def _polynomial(x: Vector, coefficients: Sequence[float]) -> Vector:
    """Lowest power first, by Estrin's scheme, whose steps do not wait for each other."""
    terms = [x.write.constant(coefficient) for coefficient in coefficients]
    while len(terms) > 1:
        paired = [low + x * high for low, high in zip(terms[::2], terms[1::2], strict=False)]
        terms, x = paired + terms[2 * len(paired) :], x * x
    return terms[0]


def _clip(x: Vector, lower: float, upper: float) -> Vector:
    """NaN stays NaN."""
    x = (x < lower).where(lower, x)
    return (x > upper).where(upper, x)


def _whole(x: Vector) -> Vector:
    return (x + _ROUNDER) - _ROUNDER


def _power_of_two(exponent: Vector) -> Vector:
    return (exponent + (_ROUNDER + _BIAS)).on_bits(("shl", _FRACTION_BITS))


def _reduced(x: Vector) -> tuple[Vector, Vector]:
    """`k` and `p`, such that exp(x) = 2^k (1 + p)."""
    k = _whole(x * (1 / math.log(2)))
    r = (x - k * _LN2_HEAD) - k * _LN2_TAIL
    return k, r + r * r * _polynomial(r, [1 / math.factorial(n) for n in range(2, 14)])


def exp(x: Vector) -> Vector:
    k, p = _reduced(_clip(x, -750.0, 710.0))
    half = _whole(k * 0.5)  # in two factors, so that the result may overflow or be subnormal
    return (p + 1.0) * _power_of_two(half) * _power_of_two(k - half)


def expm1(x: Vector) -> Vector:
    k, p = _reduced(_clip(x, -40.0, 710.0))
    half_scale = _power_of_two(k - 1.0)
    return (abs(x) < 1e-17).where(x, (half_scale * p + (half_scale - 0.5)) * 2.0)


def tanh(x: Vector) -> Vector:
    rise = expm1(_clip(abs(x), 0.0, 20.0) * 2.0)
    return (rise / (rise + 2.0)).intrinsic("copysign", x)


def log(x: Vector) -> Vector:
    is_subnormal = x < sys.float_info.min
    # Split into 2^k (1 + f), with 1 + f between the square roots of a half and of two.
    least = _bits(math.sqrt(0.5))
    shifted = is_subnormal.where(x * 2.0**54, x).on_bits(("add", _bits(1.0) - least))
    k = shifted.on_bits(("lshr", _FRACTION_BITS), ("or", _bits(_ROUNDER))) - (_ROUNDER + _BIAS)
    k = k - is_subnormal.where(54.0, 0.0)
    f = shifted.on_bits(("and", (1 << _FRACTION_BITS) - 1), ("add", least)) - 1.0
    # ln(1 + f) = 2 artanh(s), and 2 s = f - s f.
    s = f / (f + 2.0)
    rest = s * s * _polynomial(s * s, [2 / (2 * n + 1) for n in range(1, 11)])
    result = k * _LN2_HEAD + (f - (s * (f - rest) - k * _LN2_TAIL))
    return (x > 0.0).where((x < math.inf).where(result, x), x.compare("oeq", 0.0).where(-math.inf, math.nan))


def log1p(x: Vector) -> Vector:
    total = x + 1.0
    lost = ((total > 0.0) & (total < math.inf)).where((x - (total - 1.0)) / total, 0.0)
    return (abs(x) < 1e-17).where(x, log(total) + lost)


def power(base: Vector, exponent: Vector, logarithm: Vector) -> Vector:
    """For an exponent that is not whole. C takes minus infinity, alone of negative bases, as positive."""
    return exp(exponent * base.compare("oeq", -math.inf).where(math.inf, logarithm))
