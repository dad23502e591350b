"""Compiles the kernels for this processor, and loads them."""

import ctypes
import functools
import hashlib
import sys
import uuid
from collections.abc import Callable
from pathlib import Path

import numpy as np

from .. import passes
from ..cache import cached
from ..operations import Unsupported
from .dispatch import program
from .integer_code import compiled

_RUN = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5, *[ctypes.c_int64] * 4)


class Machine:
    def __init__(self) -> None:
        import llvmlite.binding as llvm

        if ctypes.sizeof(ctypes.c_void_p) != 8 or sys.byteorder != "little":
            raise OSError("the kernels need a 64-bit, little-endian processor")
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        llvm.check_jit_execution()
        triple, processor = llvm.get_process_triple(), llvm.get_host_cpu_name()
        try:
            features = llvm.get_host_cpu_features().flatten()
        except RuntimeError:  # LLVM cannot list them on every system
            features = ""
        #: All that code depends on, apart from the graph that it is for.
        self.identity = repr((llvm.llvm_version_info, triple, processor, features, _GENERATOR))
        # LLVM loads only ELF objects in memory on Windows, which `jit` selects there.
        target = llvm.Target.from_triple(triple).create_target_machine(processor, features, opt=2, jit=True)

        def compile_kernels() -> bytes:
            module = llvm.parse_assembly(f"{program()}\n{compiled(_PASSES, vars(passes))}")
            module.triple, module.data_layout = triple, str(target.target_data)
            module.verify()
            return bytes(target.emit_object(module))

        code = cached(self.identity, compile_kernels)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        if not (address := self._engine.get_function_address("run")):
            raise OSError("LLVM did not load the kernels")
        #: Takes the arguments of the kernels' `run`, and lets other threads work meanwhile.
        self.run: Callable[..., None] = _RUN(address)
        names = (name for name in vars(passes) if f"def {name}(" in _PASSES)
        self._passes = {name: self._engine.get_function_address(name) for name in names}
        # Python has loaded C's mathematical functions for itself.
        self._library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)

    def run_pass(self, function: Callable[..., int | None], *arguments: np.ndarray | bytes | int) -> int:
        """One of `passes`. Arrays must be contiguous, and hold 64-bit integers."""
        if not (address := self._passes.get(function.__name__)):
            return function(*arguments) or 0
        views = [np.frombuffer(a, np.uint8) if isinstance(a, bytes) else a for a in arguments]
        numbers = [view.ctypes.data if isinstance(view, np.ndarray) else view for view in views]
        return int(ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * len(numbers))(address)(*numbers))

    def address_of(self, function: str) -> int:
        try:
            return int(ctypes.cast(getattr(self._library, function), ctypes.c_void_p).value or 0)
        except AttributeError:
            raise Unsupported(f"this system's C library has no {function}") from None


def _generator_digest() -> str:
    """Of the files that code is made from, so that no change to them can meet code from an older one."""
    core = Path(__file__).parents[2]
    files = [
        *sorted((core / "native").rglob("*.py")),
        *sorted((core / "solvers").glob("*.py")),
    ]
    try:
        sources = [file.read_bytes() for file in files]
    except OSError:
        # A bundle has no sources to tell its versions apart, so it shares code with no other run.
        return uuid.uuid4().hex
    return hashlib.sha256(b"".join(sources)).hexdigest()


def _source_of_passes() -> str:
    try:
        return Path(passes.__file__).with_suffix(".py").read_text(encoding="utf-8")
    except OSError:
        return ""  # a bundle has no sources, so Python runs its passes


# Taken as the files are imported, since an upgrade may replace them under a running process.
_GENERATOR, _PASSES = _generator_digest(), _source_of_passes()


@functools.cache
def _attempt() -> Machine | str:
    try:
        return Machine()
    except Exception as error:  # A missing wheel, a system that forbids new code, a processor LLVM lacks.
        return f"LLVM cannot run here ({type(error).__name__}: {error})"


def machine() -> Machine:
    found = _attempt()
    if isinstance(found, str):
        raise Unsupported(found)
    return found
