import openmdao.api as om
import pytest
from private_names import leans_on

from openmdao_hx.core.compat import openmdao_options as compat


@pytest.fixture
def options():
    options = om.OptionsDictionary()
    options.declare("mode", "rate", values=("rate", "size"), desc="What is found")
    options.declare("cells", types=int, lower=1)
    options.declare("varied", (), types=(list, tuple))
    return options


@leans_on("OptionsDictionary._dict")
def test_what_was_declared(options):
    assert compat.allowed_values(options, "mode") == ("rate", "size")
    assert compat.allowed_values(options, "cells") == ()
    assert [compat.allowed_types(options, name) for name in options] == [(None,), (int,), (list, tuple)]
    assert compat.bounds(options, "cells") == (1, None)
    assert compat.description(options, "mode") == "What is found"


@leans_on("OptionsDictionary._dict")
def test_an_option_without_a_value_is_not_among_the_set_ones(options):
    assert compat.set_values(options) == {"mode": "rate", "varied": ()}


@leans_on("OptionsDictionary._read_only")
def test_read_only(options):
    compat.make_read_only(options)
    with pytest.raises(KeyError, match="read-only"):
        options["mode"] = "size"
