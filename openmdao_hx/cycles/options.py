"""Options that several parts of cycles have."""

from typing import Any

import openmdao.api as om


def declare_mode(options: om.OptionsDictionary) -> None:
    options.declare("mode", "size", values=("size", "rate"), desc="At the design point, or off it")


def _as_names(metadata: dict[str, Any], names: Any) -> tuple[str, ...]:
    if not (isinstance(names, list | tuple) and all(isinstance(name, str) for name in names)):
        raise ValueError(f"a list of names is needed here, not {names!r}")
    return tuple(names)


def declare_names(options: om.OptionsDictionary, name: str, description: str, default: Any = ()) -> None:
    options.declare(name, default, desc=description, set_function=_as_names)
