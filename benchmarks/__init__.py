"""Measures speed and robustness, and writes the tables of docs/performance.md."""

import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
MODELS = ROOT / "models"

# The peers' models and the rigs are those of the tests.
sys.path.append(str(ROOT / "tests"))
