"""An adapter builds its own copies of the system that it is given, from that system's options alone."""

from typing import Any


def require_only_options(system: Any, label: str, instead: str) -> None:
    """Refuse what was declared on the system itself, which its copies would silently lack."""
    for kind, declared in (
        ("design variable", "_static_design_vars"),
        ("constraint or objective", "_static_responses"),
    ):
        for name in getattr(system, declared):
            raise ValueError(f"{label} is copied by its options, and would lose the {kind} {name}; {instead}")
