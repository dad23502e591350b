"""Keeps code on disk. Whatever goes wrong with an entry, the code is simply made again."""

import contextlib
import hashlib
import os
from collections.abc import Callable
from pathlib import Path

from .. import settings
from ..files import store_if_possible

_CHECKSUM_BYTES = hashlib.sha256().digest_size
#: A full cache is cut to this share of its limit, and looked at again once the rest has been written.
_KEPT_SHARE = 0.9

#: For each folder and limit, what this process may still write before it looks at the folder's size.
_room: dict[tuple[Path, int], float] = {}


def cached(key: str, make: Callable[[], bytes]) -> bytes:
    """`key` must hold all that the result of `make` depends on."""
    limit = settings.disk_limit()
    path = settings.cache_folder() / "code" / hashlib.sha256(key.encode()).hexdigest()
    code = _read(path, key, limit)
    if code is None:
        code = make()
        if _CHECKSUM_BYTES + len(code) <= limit:
            store_if_possible(path, _checksum(key, code) + code)
        _make_room(path.parent, _CHECKSUM_BYTES + len(code), limit)
    return code


def _checksum(key: str, code: bytes) -> bytes:
    """Covers the key too, so that an entry copied over another is noticed."""
    return hashlib.sha256(key.encode() + code).digest()


def _read(path: Path, key: str, limit: int) -> bytes | None:
    try:
        status = path.stat()
        # Code that someone else could have put there is not run.
        is_foreign = hasattr(os, "geteuid") and status.st_uid not in (os.geteuid(), 0)
        if is_foreign or status.st_size > limit or not path.is_file():
            return None
        entry = path.read_bytes()
    except OSError:
        return None
    code = entry[_CHECKSUM_BYTES:]
    if entry[:_CHECKSUM_BYTES] != _checksum(key, code):
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    return code


def _make_room(folder: Path, written: int, limit: int) -> None:
    """Remove the entries that have lain unused the longest."""
    _room[folder, limit] = _room.get((folder, limit), 0) - written
    if _room[folder, limit] >= 0:
        return
    entries = []
    for path in _entries(folder):
        with contextlib.suppress(OSError):  # another process may be at the same work
            status = path.stat()
            entries.append((status.st_mtime_ns, status.st_size, path))
    size = sum(entry[1] for entry in entries)
    for _, own_size, path in sorted(entries):
        if size <= _KEPT_SHARE * limit:
            break
        size -= own_size
        with contextlib.suppress(OSError):
            path.unlink()
    _room[folder, limit] = (1 - _KEPT_SHARE) * limit


def _entries(folder: Path) -> list[Path]:
    """Only files that are named as ours are: the user may have chosen a folder that holds others."""
    digit = "[0-9a-f]"
    try:
        return [*folder.glob(64 * digit), *folder.glob(32 * digit + ".tmp")]
    except OSError:
        return []
