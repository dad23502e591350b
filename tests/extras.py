"""Skips the tests of a tool that is not installed."""

import pytest


def needs(tool):
    return pytest.importorskip(
        tool, reason=f"left out: the tests with {tool}; `make test-adapters` runs them"
    )
