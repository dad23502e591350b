"""Spares a forward linear solve the partials that it would multiply by zero."""

from itertools import compress
from typing import Any

import numpy as np
import openmdao.api as om


class SeededComponent(om.ExplicitComponent):
    """OpenMDAO applies every partial in each solve, though most solves move only one input."""

    _input_starts: tuple[Any, list[str], np.ndarray] | None = None

    def _apply_linear(self, mode: str, scope_out: Any = None, scope_in: Any = None) -> None:
        seeds = self._dinputs
        if mode == "fwd" and scope_in is not None and len(seeds) and not self.matrix_free:
            if self._input_starts is None or self._input_starts[0] is not seeds:
                names = [name for name, meta in self._var_abs2meta["input"].items() if meta["size"]]
                self._input_starts = seeds, names, np.array([seeds.get_range(name)[0] for name in names])
            _, names, starts = self._input_starts
            moves = np.logical_or.reduceat(seeds.asarray() != 0, starts)
            scope_in = scope_in.intersection(compress(names, moves.tolist()))
        super()._apply_linear(mode, scope_out, scope_in)
