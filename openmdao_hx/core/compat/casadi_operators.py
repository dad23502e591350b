"""Makes CasADi's arithmetic on expressions cheaper while equations are being written down.

Its Python operators first try each operand as a number and as a numeric matrix, and that takes seven
eighths of their time. `SX.binary` is what they end in, so the expressions are the same.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import casadi as ca

_SX = ca.SX
_OPERATORS = {"add": ca.OP_ADD, "sub": ca.OP_SUB, "mul": ca.OP_MUL, "truediv": ca.OP_DIV, "pow": ca.OP_POW}
_COMPARISONS = {("lt", "gt"): ca.OP_LT, ("le", "ge"): ca.OP_LE}
_BINARY = {"fmin": ca.OP_FMIN, "fmax": ca.OP_FMAX}
_UNARY = {"fabs": ca.OP_FABS, "sqrt": ca.OP_SQRT, "exp": ca.OP_EXP, "log": ca.OP_LOG}

_lock = threading.Lock()
_users = 0
_replaced: list[tuple[Any, str, Any]] = []


@lru_cache(maxsize=4096)
def _constant(value: float) -> ca.SX:
    return _SX(value)


def _binary(usual: Callable[..., Any], operation: int, is_reflected: bool = False) -> Callable[..., Any]:
    def direct(x: Any, y: Any, *more: Any) -> Any:
        # CasADi has only one zero, so that -0 and 0 may share an entry.
        a = _constant(x) if type(x) in (float, int) and type(y) is _SX else x
        b = _constant(y) if type(y) in (float, int) and type(x) is _SX else y
        if type(a) is not _SX or type(b) is not _SX or more:
            return usual(x, y, *more)
        return _SX.binary(operation, b, a) if is_reflected else _SX.binary(operation, a, b)

    return direct


def _unary(usual: Callable[..., Any], operation: int) -> Callable[..., Any]:
    return lambda x: _SX.unary(operation, x) if type(x) is _SX else usual(x)


def _replacements() -> Iterator[tuple[Any, str, Callable[..., Any]]]:
    def method(name: str, operation: int, is_reflected: bool = False) -> tuple[Any, str, Callable[..., Any]]:
        return _SX, f"__{name}__", _binary(getattr(_SX, f"__{name}__"), operation, is_reflected)

    for name, operation in _OPERATORS.items():
        yield from (
            method(name, operation),
            method(f"i{name}", operation),
            method(f"r{name}", operation, True),
        )
    for (name, opposite), operation in _COMPARISONS.items():
        yield from (method(name, operation), method(opposite, operation, True))
    yield from ((ca, name, _binary(getattr(ca, name), operation)) for name, operation in _BINARY.items())
    yield from ((ca, name, _unary(getattr(ca, name), operation)) for name, operation in _UNARY.items())


@contextmanager
def direct_operators() -> Iterator[None]:
    """CasADi is as it was once the last user has left."""
    global _users
    with _lock:
        if not _users:
            for owner, name, replacement in list(_replacements()):
                _replaced.append((owner, name, vars(owner).get(name)))
                setattr(owner, name, replacement)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            while _replaced and not _users:
                owner, name, original = _replaced.pop()
                if original is None:
                    delattr(owner, name)
                else:
                    setattr(owner, name, original)
