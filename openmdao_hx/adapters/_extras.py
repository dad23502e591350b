"""The message for a tool that is not installed."""

from importlib.util import find_spec


def install_command(extra: str) -> str:
    return f'pip install ".[{extra}]"'


def require(extra: str, tool: str) -> None:
    """An extra has the name under which its tool is imported."""
    if find_spec(extra) is None:
        raise ModuleNotFoundError(
            f"this adapter needs {tool}; in a clone of openmdao-hx, run: {install_command(extra)}", name=extra
        )
