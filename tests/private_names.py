"""Says which of a library's private names a failing test depends on."""

from contextlib import contextmanager


@contextmanager
def leans_on(*names):
    """Also a decorator."""
    try:
        yield
    except BaseException as error:
        error.add_note(f"Has the library changed {' or '.join(names)}? Adapt openmdao_hx/core/compat to it.")
        raise
