"""The time and memory of rating the recuperator from the command line, beside importing OpenMDAO.

Run it with `python benchmarks/startup.py`. The targets are at most 2.5 times as long, in under 300 MB.
"""

import os
import subprocess
import sys
import time
from pathlib import Path

REPEATS = 7
CASE = Path(__file__).parents[1] / "models" / "recuperator.toml"
COMMANDS = {
    "import openmdao.api": [sys.executable, "-c", "import openmdao.api"],
    "run recuperator.toml": [sys.executable, "-m", "openmdao_hx", "run", str(CASE)],
}


def measure(command: list[str]) -> tuple[float, float]:
    """Seconds, and peak memory in MB where the system reports it."""
    started, megabytes = time.perf_counter(), float("nan")
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        if hasattr(os, "wait4"):
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - started, megabytes


def main() -> None:
    for command in COMMANDS.values():
        measure(command)  # fills the caches
    # In turn, so that both meet the same load.
    rounds = [[measure(command) for command in COMMANDS.values()] for _ in range(REPEATS)]
    best = []
    for name, runs in zip(COMMANDS, zip(*rounds, strict=True), strict=True):
        best.append(min(seconds for seconds, _ in runs))
        print(f"{name:21} {best[-1]:5.2f} s {max(megabytes for _, megabytes in runs):5.0f} MB")
    print(f"The run takes {best[1] / best[0]:.2f} times as long (targets: at most 2.5, under 300 MB)")


if __name__ == "__main__":
    main()
