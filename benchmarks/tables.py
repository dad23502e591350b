"""Judges a figure against its aim, and writes tables between their markers in the manual."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from . import ROOT

PAGE = ROOT / "docs" / "performance.md"
#: The lines of cells that a benchmark adds to each table.
Lines = dict[str, list[list[str]]]


def duration(seconds: float) -> str:
    value, unit = (seconds, "s") if seconds >= 1 else (1e3 * seconds, "ms")
    return f"{value:.{0 if value >= 10 else 1 if value >= 1 else 2}f} {unit}"


def judged(
    figure: float, words: str, *, at_least: float | None = None, at_most: float | None = None
) -> list[str]:
    """The cells for the result, the aim and the verdict."""
    result = f"{figure:.{0 if figure >= 20 else 1 if figure >= 5 else 2}f} {words}"
    if at_least is not None:
        return [result, f"At least {at_least:g}", verdict(figure >= at_least)]
    if at_most is not None:
        return [result, f"At most {at_most:g}", verdict(figure <= at_most)]
    return [result, "", ""]


def verdict(is_met: bool) -> str:
    return "met" if is_met else "**MISSED**"


def faster(comparison: str, ours: float, theirs: float, at_least: float | None = None) -> list[str]:
    ratio = judged(theirs / ours, "times as fast", at_least=at_least)
    return [comparison, duration(ours), duration(theirs), *ratio]


def longer(comparison: str, ours: float, theirs: float, at_most: float | None = None) -> list[str]:
    ratio = judged(ours / theirs, "times as long", at_most=at_most)
    return [comparison, duration(ours), duration(theirs), *ratio]


def within(comparison: str, seconds: float, at_most: float) -> list[str]:
    return [comparison, duration(seconds), "", *judged(seconds, "s", at_most=at_most)]


def markdown_line(cells: Sequence[str]) -> str:
    return "|" + "|".join(f" {cell} " if cell else " " for cell in cells) + "|"


def markdown_table(columns: Sequence[str], lines: Iterable[str]) -> str:
    return "\n".join([markdown_line(columns), "|---" * len(columns) + "|", *lines])


def write_table(name: str, columns: Sequence[str], lines: Sequence[Sequence[str]], page: Path = PAGE) -> None:
    block = f"<!-- {name} -->\n{markdown_table(columns, map(markdown_line, lines))}\n\n<!-- /{name} -->"
    text, found = re.subn(
        rf"(?s)<!-- {name} -->.*?<!-- /{name} -->", lambda _: block, page.read_text("utf-8")
    )
    if found != 1:
        raise ValueError(f"{page.name} needs one pair of markers for the table {name!r}, and has {found}")
    page.write_text(text, "utf-8")
