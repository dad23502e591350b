"""Shares traced and compiled equations between components, within a limit on memory."""

import threading
import weakref
from collections.abc import Callable, Hashable

from .. import settings
from .solution import Equations

_lock = threading.RLock()
_alive: weakref.WeakValueDictionary[Hashable, Equations] = weakref.WeakValueDictionary()
#: Keeps some alive that no component may be using, in the order of their last use.
_kept: dict[Hashable, Equations] = {}


def shared_equations(key: Hashable, make: Callable[[], Equations]) -> Equations:
    key = settings.engine(), key
    with _lock:
        if (equations := _kept.pop(key, None)) is None:
            _make_room(settings.memory_limit())
            equations = _alive[key] = _alive.get(key) or make()
        _kept[key] = equations
    return equations


def _make_room(limit: int) -> None:
    """Equations grow as they are used, so all are weighed anew."""
    excess = sum(equations.engine.bytes for equations in _kept.values()) - limit
    while excess > 0 and _kept:
        excess -= _kept.pop(next(iter(_kept))).engine.bytes
