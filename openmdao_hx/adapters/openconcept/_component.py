"""The base of the Group's components."""

from typing import Any

from ...core.equations.component import EquationComponent


class PlainNumberComponent(EquationComponent):
    """Gives ratios and counts no unit, since an input promoted beside OpenConcept's must agree with it."""

    def add_input(self, name: str, val: Any, **metadata: Any) -> Any:
        return super().add_input(name, val, **_plain(metadata))

    def add_output(self, name: str, val: Any, **metadata: Any) -> Any:
        return super().add_output(name, val, **_plain(metadata))


def _plain(metadata: dict[str, Any]) -> dict[str, Any]:
    return metadata | {"units": None} if metadata["units"] == "unitless" else metadata
