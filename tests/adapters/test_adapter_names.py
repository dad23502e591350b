"""The public names of the adapters that import only beside their tools."""

import pytest
from extras import needs
from public_names import EXTRAS, facts_of, pinned


@pytest.mark.parametrize(("package", "tool"), EXTRAS.items())
def test_public_names_are_those_that_are_pinned(package, tool):
    needs(tool)
    assert sorted(facts_of(package)) == sorted(pinned(package))
