"""Writes the entries of the caches, which several processes may share."""

import contextlib
import logging
import uuid
from pathlib import Path

_log = logging.getLogger("openmdao_hx")


def store_if_possible(path: Path, content: bytes) -> None:
    """Readers see the whole file or none: it gets its name only once it is complete."""
    draft = path.with_name(f"{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.touch(0o644)
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        _log.debug("Keeping %s in memory only: %s", path.name, error)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
