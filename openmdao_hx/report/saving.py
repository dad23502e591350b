"""The files of an `--out` folder."""

import csv
import io
import re
import uuid
from pathlib import Path
from typing import Any

from ..cases.errors import CaseError
from ..cases.results import as_json, flat_columns, plain

_RESULTS, _PAGE = "results.json", "report.html"
_TABLES = ("front.csv", "alternatives.csv", "correlations.csv", "sweep.csv")
#: Where a spreadsheet may start a cell: some split lines at semicolons or tabs, whatever the quotes.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@])""")


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would evaluate gets an apostrophe before it. Numbers stay numbers."""
    return _FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell


def _as_csv(front: list[dict[str, Any]]) -> str:
    rows = [{_inert(name): _inert(cell) for name, cell in flat_columns(design).items()} for design in front]
    text = io.StringIO()
    writer = csv.DictWriter(text, list({name: None for row in rows for name in row}), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _unusable(folder: Path, reason: object) -> CaseError:
    return CaseError(f"--out {folder}", f"results cannot be saved there ({reason}); name another folder")


def _draft(folder: Path) -> Path:
    return folder / f".{uuid.uuid4().hex}.tmp"


def prepare_folder(folder: Path) -> None:
    """Find out before a run that its results could not be saved."""
    try:
        if folder.exists() and not folder.is_dir():
            raise _unusable(folder, "it is a file")
        folder.mkdir(parents=True, exist_ok=True)
        for name in (_RESULTS, _PAGE, *_TABLES):
            if (folder / name).is_dir():
                raise _unusable(folder, f"{name} is a folder")
        trial = _draft(folder)
        trial.touch()
        trial.unlink()
    except OSError as error:
        raise _unusable(folder, error.strerror) from None


def _correlation_rows(correlations: dict[str, dict[str, dict[str, float]]]) -> list[dict[str, Any]]:
    rows = []
    for alternative, variables in correlations.items():
        for variable, objectives in variables.items():
            values = {name: plain(value) for name, value in objectives.items()}
            if any(value is not None for value in values.values()):
                rows.append(
                    ({"alternative": alternative} if alternative else {}) | {"variable": variable} | values
                )
    return rows


def save(results: dict[str, Any], folder: Path, correlations: dict[str, Any]) -> list[Path]:
    """Replace each file whole or not at all, and only once all are written."""
    every_design = [design for front in results.get("alternatives", {}).values() for design in front]
    rows = results["front"], every_design, _correlation_rows(correlations), results.get("sweep", [])
    tables = dict(zip(_TABLES, rows, strict=True))
    texts = {name: _as_csv(designs) for name, designs in tables.items() if designs}
    texts[_RESULTS] = as_json(results)
    drafts = {name: _draft(folder) for name in texts}
    try:
        for name, draft in drafts.items():
            draft.write_bytes(texts[name].encode())
        for name in {*tables, _PAGE} - texts.keys():
            (folder / name).unlink(missing_ok=True)  # an earlier run's would pass as this one's
        for name, draft in drafts.items():
            draft.replace(folder / name)
    except OSError as error:
        raise _unusable(folder, error.strerror) from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
    return [folder / name for name in texts]


def save_page(page: str, folder: Path) -> Path:
    """Whole or not at all. `save` has removed that of an earlier run."""
    draft = _draft(folder)
    try:
        draft.write_bytes(page.encode())
        return draft.replace(folder / _PAGE)
    finally:
        draft.unlink(missing_ok=True)
