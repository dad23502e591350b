"""Refuses each model in which pyCycle would run on with the wrong hardware or the wrong flow."""

from collections.abc import Iterator
from typing import Any

import openmdao.api as om
from pycycle.element_base import Element
from pycycle.mp_cycle import MPCycle

from ...core.compat.openmdao_model import is_automatic, system_at
from ...core.compat.pycycle_points import design_point, off_design_points


def check_copies(model: om.Group, element: Element, source: str) -> None:
    """A port carries one part's flow, so two elements that count other parts would create mass and heat."""
    for feeder in _above(model, source):
        if isinstance(feeder, Element) and "copies" in feeder.options:
            theirs, ours = feeder.options["copies"], element.options["copies"]
            if theirs != ours:
                raise ValueError(
                    f"{feeder.pathname} has copies={theirs} and feeds {element.pathname}, which has "
                    f"copies={ours}; give both the same"
                )


def check_links(model: om.Group, element: Any) -> None:
    """pyCycle links only a point's own elements, only if asked to, and by the design's `varied` alone."""
    design = _at_design(model, element)
    if design is None:
        return
    loose = []
    for name in design._linked:
        if name not in element._rated_inputs:
            continue
        source = element.core.get_source(name)
        follows = source == design.core.get_source(name)
        if follows and name not in element._linked:
            raise ValueError(
                f"{element.pathname} varies {name}, but setting it would change the design too; "
                f"list it in the varied of {design.pathname} as well"
            )
        if not follows and name in element._linked and is_automatic(source):
            loose.append(name)
    if loose:
        raise ValueError(
            f"{element.pathname} would not rate the hardware of {design.pathname}, since nothing gives its "
            f"core's {', '.join(loose)}; call pyc_use_default_des_od_conns(), or in a sub-cycle "
            "pyc_connect_des_od for each, or list in varied those that you set yourself"
        )


def _at_design(model: om.Group, element: Element) -> Any:
    """The element in the same place at the design point, if this one is at another point of an `MPCycle`."""
    for group in _above(model, element.pathname):
        if isinstance(group, MPCycle) and (design := design_point(group)) is not None:
            for point in off_design_points(group):
                if element.pathname.startswith(prefix := f"{point.pathname}."):
                    twin = system_at(design, element.pathname.removeprefix(prefix))
                    return twin if isinstance(twin, type(element)) else None
    return None


def _above(model: om.Group, path: str) -> Iterator[Any]:
    while path := path.rpartition(".")[0]:
        yield system_at(model, path)
    yield model
