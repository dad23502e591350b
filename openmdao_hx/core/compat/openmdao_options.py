"""What an `OptionsDictionary` knows of its options and does not tell."""

from collections.abc import Collection
from typing import Any

import openmdao.api as om


def allowed_values(options: om.OptionsDictionary, name: str) -> Collection[Any]:
    """Empty if the option is not limited to some."""
    return options._dict[name]["values"] or ()


def allowed_types(options: om.OptionsDictionary, name: str) -> tuple[Any, ...]:
    """`(None,)` if the option takes any."""
    types = options._dict[name]["types"]
    return types if isinstance(types, tuple) else (types,)


def bounds(options: om.OptionsDictionary, name: str) -> tuple[Any, Any]:
    """The lower and the upper; None where there is none."""
    return options._dict[name]["lower"], options._dict[name]["upper"]


def description(options: om.OptionsDictionary, name: str) -> str:
    return options._dict[name]["desc"]


def set_function(options: om.OptionsDictionary, name: str) -> Any:
    return options._dict[name]["set_function"]


def set_values(options: om.OptionsDictionary) -> dict[str, Any]:
    """The options that have a value, without the warning that reading a deprecated one gives."""
    return {name: entry["val"] for name, entry in options._dict.items() if entry["has_been_set"]}


def make_read_only(options: om.OptionsDictionary) -> None:
    options._read_only = True
