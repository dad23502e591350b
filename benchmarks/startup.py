"""The time and memory of rating the recuperator from the command line, beside importing OpenMDAO."""

import subprocess
import sys
from functools import partial

from . import MODELS
from .profiling import seconds
from .tables import Lines, judged, longer

REPEATS = 7
RATE = [sys.executable, "-m", "openmdao_hx", "run", str(MODELS / "recuperator.toml")]
IMPORT = [sys.executable, "-c", "import openmdao.api"]
#: Through a small parent, since a child's peak starts from the size of the process that forked it.
PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def run(command: list[str]) -> bytes:
    return subprocess.run(command, capture_output=True, check=True).stdout


def measure() -> Lines:
    # In turn, so that both meet the same load. The first round fills the caches.
    rounds = [[seconds(partial(run, command)) for command in (RATE, IMPORT)] for _ in range(REPEATS + 1)]
    ours, theirs = map(min, zip(*rounds[1:], strict=True))
    megabytes = (
        int(run([sys.executable, "-c", PEAK, *RATE])) * (1 if sys.platform == "darwin" else 1024) / 1e6
    )
    words = "Rating `recuperator.toml` from the command line, against `import openmdao.api`"
    memory = ["Its peak memory", "", "", *judged(megabytes, "MB", at_most=300)]
    return {"speed": [longer(words, ours, theirs, at_most=2.5), memory]}
