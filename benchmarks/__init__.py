"""Measures speed and robustness, and writes the tables of docs/performance.md."""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
MODELS = ROOT / "models"

# Every ratio is for one core, unless it is about threads.
os.environ.setdefault("OPENMDAO_HX_THREADS", "1")

# The peers' models and the rigs are those of the tests.
sys.path.append(str(ROOT / "tests"))
