"""The benchmarks judge a figure on the right side of its aim, and change nothing but their own table."""

import pytest

from benchmarks.tables import faster, longer, write_table


def test_an_aim_can_be_missed_from_either_side():
    assert [faster("", 1, theirs, at_least=2)[-1] for theirs in (1.99, 2)] == ["**MISSED**", "met"]
    assert [longer("", ours, 1, at_most=2)[-1] for ours in (2, 2.01)] == ["met", "**MISSED**"]
    assert faster("", 1, 0.5)[-1] == ""


def test_a_table_replaces_only_what_is_between_its_markers(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("before\n<!-- a -->\nold\n<!-- /a -->\nafter\n", "utf-8")
    write_table("a", ["x", "y"], [["1", ""]], page)
    written = "before\n<!-- a -->\n| x | y |\n|---|---|\n| 1 | |\n\n<!-- /a -->\nafter\n"
    with pytest.raises(ValueError, match="one pair of markers"):
        write_table("b", ["x"], [], page)
    assert page.read_text("utf-8") == written
