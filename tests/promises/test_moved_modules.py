"""A program that imports a module from where an earlier release had it keeps working."""

import importlib

import pytest

from openmdao_hx._moved import MOVED


@pytest.mark.parametrize("old", MOVED)
def test_the_old_name_gives_the_very_same_module(old):
    module = importlib.import_module(f"openmdao_hx.{old}")
    assert module is importlib.import_module(f"openmdao_hx.{MOVED[old]}")
    assert module.__name__ == f"openmdao_hx.{MOVED[old]}"


def test_a_name_that_never_was_is_still_refused():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("openmdao_hx.core.nothing")
