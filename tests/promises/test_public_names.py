"""A program that is written against one release works in the next."""

import pytest
from public_names import PACKAGES, facts_of, pinned


@pytest.mark.parametrize("package", PACKAGES)
def test_no_public_name_is_lost_and_each_new_one_is_pinned(package):
    present, promised = facts_of(package), pinned(package)
    assert not sorted(promised - present), "these were released, and must stay"
    assert not sorted(present - promised), "if these are to stay for good, run `make pin`"
