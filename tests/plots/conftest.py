from functools import cache
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import openmdao_hx as hx

MODELS = Path(__file__).parents[2] / "models"


@cache
def _solved(name):
    problem = hx.load_case(MODELS / f"{name}.toml")
    problem.run_model()
    return problem


@pytest.fixture
def solved():
    """A shipped model by its name, solved once for all the tests. None may change it."""
    return _solved


@pytest.fixture
def ax():
    return Figure().add_subplot()
