"""Solves the models, and keeps their raw results so that the page can be reworded without solving."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import openmdao.api as om

from openmdao_hx.cases.loader import read_cases
from openmdao_hx.execution import Resources, solve

ROOT = Path(__file__).parents[1]
MODELS = ROOT / "models"

Values = dict[str, Any]


def solve_file(name: str, *settings: str) -> Values:
    """What `openmdao-hx run --json` gives, with each output's value beside `front` and `warnings`."""
    results = solve(read_cases(MODELS / f"{name}.toml", settings), Resources())
    if results.interrupted:  # half a search must not reach the page
        raise KeyboardInterrupt
    outputs = {name: entry["value"] for name, entry in results.results.pop("outputs").items()}
    return results.results | outputs


def solve_alone(system: om.Group | om.ExplicitComponent, inputs: Values, *outputs: str) -> Values:
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("system", system, promotes=["*"])
    prob.setup()
    for name, value in inputs.items():
        prob.set_val(name, value)
    prob.run_model()
    return {name: prob.get_val(name).item() for name in outputs}


class Runs:
    """The results of one section, saved in `file` if there is one."""

    def __init__(self, file: Path | None = None, reuse: bool = False) -> None:
        self._file = file
        self._results: Values = {}
        if reuse and file is not None and file.exists():
            self._results = json.loads(file.read_text(encoding="utf-8"))

    def model(self, name: str, *settings: str) -> Values:
        """A file of `models/`, with settings as `--set` takes them."""
        return self.call(solve_file, name, *settings)

    def call(self, function: Callable[..., Values], *arguments: str | float) -> Values:
        key = f"{function.__name__}{arguments}"
        if key not in self._results:
            # Through JSON, so that a fresh result and a saved one are alike.
            self._results[key] = json.loads(json.dumps(function(*arguments)))
            self._save()
        return self._results[key]

    def _save(self) -> None:
        if self._file is not None:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            draft = self._file.with_suffix(".tmp")  # Ctrl-C must not leave half a file
            draft.write_text(json.dumps(self._results), encoding="utf-8")
            draft.replace(self._file)
