"""CoolProp's fluid names, cached so that looking one up does not import CoolProp."""

import functools

import numpy as np

from ..core.errors import suggestion
from ._cache import Table, cached_table


def _build() -> Table:
    import CoolProp.CoolProp as coolprop

    names = sorted(coolprop.get_global_param_string("FluidsList").split(","))
    aliases = [(alias, name) for name in names for alias in coolprop.get_aliases(name) if alias]
    # A fluid's own name comes last, to win over an alias that differs from it only in case.
    return {"pure": np.array([*aliases, *zip(names, names, strict=True)])}


def _catalogue() -> Table:
    return cached_table("the list of fluids", _build)


@functools.cache
def _pure_names() -> dict[str, str]:
    return {alias.lower(): name for alias, name in _catalogue()["pure"].tolist()}


def pure_name(spelling: str) -> str:
    """CoolProp's own name for a pure or pseudo-pure fluid."""
    name = _pure_names().get(spelling.strip().lower().removeprefix("heos::"))
    if name is None:
        raise ValueError(
            f"unknown fluid {spelling!r}: {suggestion(spelling, _catalogue()['pure'][:, 0].tolist())}"
        )
    return name
