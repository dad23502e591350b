"""Judges one result of ours against what was published."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum

from .digits import number, settled, span, with_unit

#: In per cent. It only draws the eye to a row with no band, and never makes one count as met.
FAR = 10


class Verdict(Enum):
    MET = "met"
    MISSED = "**MISSED**"
    NO_BAND = "no band published"


@dataclass(frozen=True)
class Row:
    quantity: str
    published: str
    ours: str
    #: None where there is nothing to judge by.
    holds: bool | None
    band: str = ""
    #: In per cent of the published value.
    difference: float | None = None

    @property
    def verdict(self) -> Verdict:
        return Verdict.NO_BAND if self.holds is None else Verdict.MET if self.holds else Verdict.MISSED

    @property
    def is_far(self) -> bool:
        return self.holds is None and self.difference is not None and not abs(self.difference) <= FAR


@dataclass(frozen=True)
class Case:
    #: In Markdown.
    name: str
    rows: list[Row]
    #: Figures of ours that the prose quotes, by their placeholder in the template.
    quoted: dict[str, str] = field(default_factory=dict)


def _difference(ours: float, published: float) -> float:
    return settled(100 * (settled(ours) / published - 1))


def _digits(published: str) -> int:
    return max(3, len(Decimal(published).as_tuple().digits))


def against(
    quantity: str, published: str, ours: float, unit: str = "", band: float | None = None, words: str = "{}"
) -> Row:
    """A value as printed, with its band in per cent if it has one. `words` qualifies it."""
    difference = _difference(ours, float(published))
    return Row(
        quantity,
        words.format(with_unit(published, unit)),
        number(ours, unit, _digits(published)),
        None if band is None else abs(difference) <= band,
        "" if band is None else f"±{band:g} %",
        difference,
    )


def cross_check(quantity: str, value: str, ours: float, unit: str = "") -> Row:
    """A value from a simpler calculation, where none is published."""
    return against(quantity, value, ours, unit, words="{} (cross-check)")


def to_last_digit(quantity: str, value: str, ours: float) -> Row:
    """A check value of a closed form, which ours must round to."""
    places = len(value.partition(".")[2])
    shown = number(ours, digits=_digits(value) + 1)
    holds = f"{ours:.{places}f}" == value
    return Row(
        quantity, f"{value} (cross-check)", shown, holds, "Last digit", _difference(ours, float(value))
    )


def between(
    quantity: str, low: float, high: float, ours: float | Sequence[float], unit: str = "", published: str = ""
) -> Row:
    """A range that all of `ours` must lie in. The difference is that of the worst from the nearer end."""
    values = [settled(value) for value in (ours if isinstance(ours, Sequence) else [ours])]
    outside = [(value, low if value < low else high) for value in values if not low <= value <= high]
    worst = max((_difference(value, end) for value, end in outside if end), key=abs, default=None)
    limits = with_unit(f"{low:g} to {high:g}", unit)
    return Row(quantity, published or limits, span(values, unit), not outside, limits, worst)


def claim(quantity: str, published: str, ours: str, holds: bool) -> Row:
    """A statement in words, with the outcome of its predicate."""
    return Row(quantity, published, ours, bool(holds), "As stated")
