"""The `train-surrogate` command."""

import argparse
import inspect
from pathlib import Path
from typing import Any

from ..cases.errors import CaseError
from ..cases.read.classes import class_named
from ..cases.read.options import read_option
from ..cases.read.overrides import split_override
from ..cases.read.quantities import read_number
from ..cases.read.tables import check_keys
from ..exchangers.surrogates.conditions import CONDITIONS
from ..optimize.surrogate.recipe import DECIDED, free_inputs, sizing_core
from ..optimize.surrogate.training import train_surrogate
from ..report.terminal import new_console, new_table, printable

_DEFAULTS = {name: value.default for name, value in inspect.signature(train_surrogate).parameters.items()}


def add_train_command(commands: Any) -> None:
    """`commands` is what `ArgumentParser.add_subparsers` returned."""
    parser = commands.add_parser("train-surrogate", help="train a model for SurrogateCondenser")
    parser.add_argument("file", type=Path, metavar="FILE", help="the .json file to write")
    parser.add_argument("--fluid", required=True, help="the pure fluid that condenses")
    parser.add_argument(
        "--type", default="FlatTubeHX", metavar="CLASS", help="the core (default %(default)s)"
    )
    for flag, shape, words in (
        ("--set", "NAME=VALUE", "an option or a fixed input of the core, as in tube_height=1.8mm"),
        ("--vary", "NAME=LOWER:UPPER", "an input to optimise, as in fin_pitch=1.2mm:4mm"),
        ("--range", "NAME=LOWER:UPPER", f"another range for a condition: {', '.join(CONDITIONS)}"),
    ):
        parser.add_argument(flag, action="append", default=[], metavar=shape, help=words)
    for name, kind, words in (
        ("samples", int, "conditions to draw for training"),
        ("seed", int, "of the draw and the fit"),
        ("max_hot_loss", str, "share of its pressure that the vapour may lose"),
        ("min_depth", str, "least depth of a core, in m or with a unit"),
    ):
        flag = f"--{name.replace('_', '-')}"
        parser.add_argument(flag, type=kind, default=_DEFAULTS[name], help=f"{words} (default %(default)s)")


def train(arguments: argparse.Namespace) -> int:
    try:
        provenance = train_surrogate(arguments.file, arguments.fluid, **_read(arguments))
    except CaseError:
        raise
    except (ImportError, OSError, ValueError) as error:
        raise CaseError("", str(error)) from None
    _print(provenance, arguments.file)
    return 0


def _read(arguments: argparse.Namespace) -> dict[str, Any]:
    core, settings = class_named("--type", arguments.type)(), dict(map(split_override, arguments.set))
    sizing_core(arguments.fluid, core)
    for name in settings.keys() & set(DECIDED):
        raise CaseError(f"--set {name}", "is decided by the training; remove it")
    options = [name for name in core._own_options() if name not in DECIDED]
    for name in options:
        if name in settings:
            read_option(f"--set {name}", core, name, settings.pop(name))
    units = free_inputs(sizing_core(arguments.fluid, core))
    for name in settings.keys() & {"width", "height"}:
        raise CaseError(f"--set {name}", f"is a condition; give it as in --range {name}=1:1")
    check_keys("--set", settings, [*units, *options])
    lengths = {name: "m" if name in ("width", "height") else None for name in CONDITIONS}
    return {
        "core": core,
        "variables": _bounds("--vary", arguments.vary, units),
        "fixed": {name: read_number(f"--set {name}", value, units[name]) for name, value in settings.items()},
        "conditions": _bounds("--range", arguments.range, lengths),
        "samples": arguments.samples,
        "seed": arguments.seed,
        "max_hot_loss": read_number("--max-hot-loss", arguments.max_hot_loss, None),
        "min_depth": read_number("--min-depth", arguments.min_depth, "m"),
    }


def _bounds(flag: str, texts: list[str], units: dict[str, str | None]) -> dict[str, tuple[float, ...]]:
    bounds = {}
    for text in texts:
        name, _, span = (piece.strip() for piece in text.partition("="))
        if span.count(":") != 1:
            raise CaseError(f"{flag} {text[:60]}", "must be NAME=LOWER:UPPER, as in fin_pitch=1.2mm:4mm")
        check_keys(flag, [name], units)
        key, ends = f"{flag} {name}", [end.strip() for end in span.split(":")]
        # In 1.2:4mm the bare number would be metres.
        if len({end[-1:].isdigit() for end in ends}) > 1:
            raise CaseError(key, "give both bounds a unit, or neither")
        bounds[name] = tuple(read_number(key, end, units[name]) for end in ends)
    return bounds


def _print(provenance: dict[str, Any], file: Path) -> None:
    headers = ["R2", "MPE %", "MAPE %", "largest %"]
    table = new_table(
        f"Errors on {provenance['held_out']} held-out conditions", ["quantity", *headers], headers
    )
    for name, scores in provenance["errors"].items():
        table.add_row(name, f"{scores['r2']:.4f}", *(f"{scores[key]:.2f}" for key in ("mpe", "mape", "max")))
    console = new_console()
    console.print(table)
    console.print(f"Trained on {provenance['trained']} conditions.")
    for reason, count in provenance["discarded"].items():
        console.print(f"Discarded {count}: {reason}.")
    console.print(printable(f"Saved {file}"))
