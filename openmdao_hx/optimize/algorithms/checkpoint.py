"""The file from which a search goes on: every generation and descent so far, as JSON.

It holds no state of an algorithm. A search is resumed by showing a new one the same results again.
"""

import json
import logging
import os
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..evaluation.identity import first_difference
from ..problem.errors import StatementError
from ..problem.responses import Outcomes
from .descent import Descent, Goal

FORMAT = 1
_KIND = "openmdao-hx checkpoint"
_log = logging.getLogger(__name__)


def _plain(value: Any) -> Any:
    """JSON has no NaN, so a failed design's values are null."""
    return np.ma.masked_invalid(value).tolist() if isinstance(value, np.ndarray) else value


def _with_tuples(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}


def _checksum(record: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(record, sort_keys=True, separators=(",", ":")).encode())


class Checkpoint:
    """With no `path` it only remembers."""

    def __init__(self, path: str | os.PathLike[str] | None, study: dict[str, Any], start: np.ndarray) -> None:
        self._path, self._study = None if path is None else Path(path), study
        #: The genes of the model's own values when the search began.
        self.start = start
        self.generations: list[tuple[np.ndarray, Outcomes]] = []
        self.descents: dict[Goal, Descent] = {}
        self._lines: list[str] = []

    def refusal(self, cause: str) -> StatementError:
        return StatementError("checkpoint", f"{self._path} {cause}")

    def begin(self) -> None:
        """Find out now if it cannot be written."""
        self.retire()
        self.save()

    def retire(self) -> None:
        """What is in the file's place is kept under another name, unless it is a finished search."""
        if self._path is None or not self._path.is_file():
            return
        try:
            is_finished = self._read().get("finished") is True
        except StatementError:
            is_finished = False
        names = (self._path.with_name(f"{self._path.name}.{n}.bak") for n in range(1, 10**6))
        try:
            if is_finished:
                self._path.unlink()
            else:
                aside = self._path.replace(next(name for name in names if not name.exists()))
                _log.warning("Starting afresh. What was in %s is now in %s.", self._path, aside.name)
        except OSError as error:
            raise self.refusal(f"cannot be replaced ({error.strerror}); name another place") from None

    def resume(self) -> None:
        stored = self._read()
        try:
            if difference := first_difference(stored["study"], self._study):
                raise self.refusal(f"is from another case: {difference}; undo that, or start afresh")
            self.start = np.array(stored["start"], dtype=float).reshape(self.start.shape)
            for record in stored["records"]:
                if record.pop("checksum") != _checksum(record):
                    raise ValueError("a record has been changed")
                self._restore(record)
                self._keep(record)
        except StatementError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise self.refusal(f"is damaged ({type(error).__name__}: {error}); start afresh") from None

    def _read(self) -> dict[str, Any]:
        assert self._path is not None
        try:
            stored = json.loads(self._path.read_bytes())
        except OSError as error:
            raise self.refusal(f"cannot be read ({error.strerror}), so there is nothing to resume") from None
        except (ValueError, RecursionError):
            stored = None
        if (
            not isinstance(stored, dict)
            or stored.get("kind") != _KIND
            or type(stored.get("format")) is not int
        ):
            raise self.refusal("is not a checkpoint, or is damaged; start afresh")
        if stored["format"] > FORMAT:
            raise self.refusal(f"has format {stored['format']}, newer than {FORMAT}; upgrade openmdao-hx")
        return stored

    def _restore(self, record: dict[str, Any]) -> None:
        genes, values = (np.array(record[name], dtype=float) for name in ("genes", "values"))
        if "goal" not in record:
            self.generations.append((genes, Outcomes(values, np.array(record["failure"], dtype=float), {})))
            return
        arrays = {"genes": genes, "values": values, "slopes": np.array(record["slopes"], dtype=float)}
        fields = _with_tuples(record | arrays)
        goal = Goal(**_with_tuples(fields.pop("goal")))
        self.descents[goal] = Descent(**fields)

    def add_generation(self, genes: np.ndarray, outcomes: Outcomes) -> None:
        self._add({"genes": genes, "values": outcomes.values, "failure": outcomes.failure})

    def add_descent(self, goal: Goal, descent: Descent) -> None:
        self.descents[goal] = descent
        self._add({"goal": asdict(goal)} | asdict(descent))

    def _add(self, record: dict[str, Any]) -> None:
        if self._path is not None:
            self._keep({name: _plain(value) for name, value in record.items()})
            self.save()

    def _keep(self, record: dict[str, Any]) -> None:
        self._lines.append(json.dumps(record | {"checksum": _checksum(record)}, separators=(",", ":")))

    def save(self, finished: bool = False) -> None:
        """Whole or not at all."""
        if self._path is None:
            return
        head = {"kind": _KIND, "format": FORMAT, "finished": finished, "start": self.start.tolist()}
        records = ",\n".join(self._lines)
        text = f'{json.dumps(head | {"study": self._study})[:-1]}, "records": [\n{records}\n]}}\n'
        draft = self._path.with_name(f".{self._path.name}.tmp")
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as file:
                file.write(text.encode())
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self._path)
        except OSError as error:
            raise self.refusal(f"cannot be written ({error.strerror}); name another place") from None
        finally:
            if draft.is_file():
                draft.unlink()
