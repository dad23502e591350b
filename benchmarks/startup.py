"""The time and memory of rating the recuperator from the command line, beside importing OpenMDAO."""

import os
import subprocess
import sys
import tempfile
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


def run(command: list[str], **settings: str) -> bytes:
    return subprocess.run(command, env=os.environ | settings, capture_output=True, check=True).stdout


def measure() -> Lines:
    folder = tempfile.TemporaryDirectory()
    own_cache = {"OPENMDAO_HX_CACHE": folder.name}
    # In turn, so that both meet the same load. The first round fills the caches.
    actions = (
        partial(run, RATE),
        partial(run, RATE, OPENMDAO_HX_DISK_MB="0", **own_cache),
        partial(run, IMPORT),
    )
    rounds = [list(map(seconds, actions)) for _ in range(REPEATS + 1)]
    ours, uncached, theirs = map(min, zip(*rounds[1:], strict=True))
    megabytes = (
        int(run([sys.executable, "-c", PEAK, *RATE])) * (1 if sys.platform == "darwin" else 1024) / 1e6
    )
    words = "Rating `recuperator.toml` from the command line, against `import openmdao.api`"
    cold = longer("The same with no code in the cache", uncached, theirs)
    folder.cleanup()
    memory = ["Its peak memory", "", "", *judged(megabytes, "MB", at_most=300)]
    return {"speed": [longer(words, ours, theirs, at_most=2.5), cold, memory]}
