"""Whatever is wrong with the cache of code costs a compilation and nothing else."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import casadi as ca
import numpy as np
import pytest
from engines import values

import openmdao_hx
from openmdao_hx.core.native import functions
from openmdao_hx.core.native.llvm.machine import machine
from openmdao_hx.properties.fluids.spline import Spline

X, TABLE = ca.SX.sym("x", 2), np.array([[0.5, 2.0], [1.5, 3.0]])
SCRIPT = """
import numpy as np
from openmdao_hx.core.equations.solution import Equations

def define(v):
    x = v.input("x", 1.0, None, "Square")
    v.output("y", v.root("y", lambda y: y**2.5 - x, 1.0), None, "Root")

solution = Equations(define).solve(np.array([[32.0], [0.3]]))
print(*(value.hex() for value in (*solution.results.flat, *solution.jacobian.flat)))
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    machine()
    monkeypatch.setenv("OPENMDAO_HX_CACHE", str(tmp_path))
    return tmp_path / "code"


@pytest.fixture
def compilations(monkeypatch):
    made, record = [], functions.record
    monkeypatch.setattr(functions, "record", lambda *arguments: made.append(1) or record(*arguments))
    return made


def check_product(factor=2.0, x=X):
    assert (
        values("native", x, [factor * x[0] * x[1]], TABLE)[:, 0].tolist()
        == (factor * TABLE[:, 0] * TABLE[:, 1]).tolist()
    )


def test_the_key_is_the_content_and_not_a_name(folder, compilations):
    check_product(3.0)
    check_product(3.0, ca.SX.sym("other", 2))
    assert len(compilations) == 1
    check_product(np.nextafter(3.0, 4))
    assert len(compilations) == len(list(folder.iterdir())) == 2


def test_tables_of_one_shape_share_code_and_keep_their_own_numbers(folder, compilations):
    for slope in (2.0, -7.0):
        line = Spline([np.array([0.0, 1.0, 4.0])], slope * np.array([[0.0], [1.0], [4.0]]))
        assert values("native", X, line(X[0]), TABLE)[:, 0] == pytest.approx(slope * TABLE[:, 0])
    assert len(compilations) == 1


def test_tables_share_a_search_only_while_their_breaks_are_the_same(folder):
    for middle in (1.0, 0.25):
        breaks = [np.array([0.0, 1.0, 4.0]), np.array([0.0, middle, 4.0])]
        tents = [Spline([own], np.array([[0.0], [1.0], [0.0]]))(X[0])[0] for own in breaks]
        expected = np.column_stack([np.interp(TABLE[:, 0], own, [0, 1, 0]) for own in breaks])
        assert values("native", X, tents, TABLE) == pytest.approx(expected)


@pytest.mark.parametrize(
    "damage",
    [
        lambda b: b"",
        lambda b: b[:-4],
        lambda b: b + b"\0" * 4,
        lambda b: b[:-9] + bytes([b[-9] ^ 1]) + b[-8:],
    ],
    ids=["empty", "cut", "longer", "one bit"],
)
def test_a_damaged_entry_is_made_again(folder, compilations, damage):
    check_product()
    (entry,) = folder.iterdir()
    whole = entry.read_bytes()
    entry.write_bytes(damage(whole))
    check_product()
    assert len(compilations) == 2
    assert entry.read_bytes() == whole


def test_another_machines_entry_is_not_used_even_under_this_ones_name(folder, compilations, monkeypatch):
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(machine(), "identity", "another processor and another LLVM")
        check_product()
    (theirs,) = folder.iterdir()
    check_product()
    (ours,) = set(folder.iterdir()) - {theirs}
    ours.write_bytes(theirs.read_bytes())
    check_product()
    assert len(compilations) == 3


def test_the_machines_identity_names_llvm_and_the_processor():
    import llvmlite.binding as llvm

    assert str(llvm.llvm_version_info) in machine().identity
    assert llvm.get_host_cpu_name() in machine().identity


@pytest.mark.parametrize("obstacle", ["a file for the folder", "a folder for the entry", "no permission"])
def test_a_cache_that_cannot_be_written_is_done_without(folder, obstacle):
    check_product()
    (entry,) = folder.iterdir()
    entry.unlink()
    if obstacle == "a file for the folder":
        folder.rmdir()
        folder.touch()
    elif obstacle == "a folder for the entry":
        entry.mkdir()
    else:
        folder.chmod(0o500)
    check_product()
    check_product()
    folder.chmod(0o700)
    assert not list(folder.parent.rglob("*.tmp"))


def test_the_folder_keeps_within_its_limit_and_loses_what_was_used_longest_ago(
    folder, compilations, monkeypatch
):
    check_product(3.0)
    (entry,) = folder.iterdir()
    limit = 5.5 * entry.stat().st_size
    monkeypatch.setenv("OPENMDAO_HX_DISK_MB", str(limit / 1e6))
    (folder / "notes.txt").write_text("The user's own")
    for factor in range(4, 20):
        for old in folder.iterdir():  # a file's clock is coarse
            os.utime(old, (0, old.stat().st_mtime - 10))
        check_product(3.0)
        check_product(float(factor))
        assert sum(path.stat().st_size for path in folder.iterdir() if not path.suffix) <= limit
    assert len(compilations) == 17
    assert (folder / "notes.txt").exists()


@pytest.mark.slow
def test_an_upgrade_under_a_running_process_does_not_get_its_code(folder, tmp_path):
    package = shutil.copytree(Path(openmdao_hx.__file__).parent, tmp_path / "openmdao_hx")
    upgrade = f"import openmdao_hx; open({str(package / 'core/native/slopes.py')!r}, 'a').write('#')\n"
    subprocess.run([sys.executable, "-c", upgrade + SCRIPT], cwd=tmp_path, check=True)
    before = len(list(folder.iterdir()))
    subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, check=True)
    assert len(list(folder.iterdir())) == 2 * before


@pytest.mark.slow
def test_processes_give_the_same_digits_in_a_race_from_a_full_cache_and_from_a_ruined_one(folder):
    def digits(processes):
        command = [sys.executable, "-W", "error:equations are running", "-c", SCRIPT]
        running = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(processes)]
        return {(process.communicate()[0], process.returncode) for process in running}

    ((printed, status),) = digits(4)
    assert (status, float.fromhex(printed.split()[0])) == (0, pytest.approx(4))
    entries = {path: path.stat().st_ino for path in folder.iterdir()}
    assert digits(1) == {(printed, 0)}
    assert {path: path.stat().st_ino for path in folder.iterdir()} == entries
    for path in entries:
        path.write_bytes(path.read_bytes()[:40] + os.urandom(path.stat().st_size - 40))
    assert digits(1) == {(printed, 0)}
