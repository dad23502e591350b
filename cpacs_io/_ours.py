"""How this library's additions to a document are named, and taken out again before it writes anew."""

import copy
import re

from lxml import etree

from ._document import Document
from ._splicing import Element
from ._values import new, text_of

TOOL = "openmdao-hx"
PREFIX = "openmdaoHX_"
#: The description of a power flow, which can have no uID.
MARK = f"Written by {TOOL}"
#: These hold nothing but a list, so that an empty one is invalid or idle.
_LISTS = (
    *("systems", "genericSystems", "components", "systemArchitectures", "connections"),
    *("systemElements", "heatExchangers", "genericComponents", "conversionElements"),
    *("analyses", "powerBreakdowns", "staticCases", "powerBreakdownData"),
)


def is_ours(element: Element) -> bool:
    return element.get("uID", "").startswith(PREFIX)


def our_uid(name: str) -> str:
    return PREFIX + re.sub(r"[^\w.-]", "_", name.removeprefix(PREFIX), flags=re.ASCII)


def free_uid(document: Document, name: str) -> str:
    names = (our_uid(name) + f"_{number}" * (number > 1) for number in range(1, 10**6))
    return next(uid for uid in names if uid not in document.uids)


def ensure(document: Document, parent: Element, path: str) -> Element:
    for tag in path.split("/"):
        child = parent.find(tag)
        parent = document.append(parent, new(tag)) if child is None else child
    return parent


def clear_model(document: Document, model: Element) -> dict[str, list[Element]]:
    """Returns what others have added to our components, such as a position, by the component's name."""
    kept = {}
    for element in list(model.iter("component", "connection", "powerFlow", "mMiscellaneous")):
        is_marked = element.tag == "powerFlow" and text_of(element.find("description")) == MARK
        if (is_marked or _belongs_to_us(element)) and not document.file_of(element):
            if element.tag == "component":
                added = [c for c in element if c.tag not in ("name", "description", "systemElementUID")]
                kept[text_of(element.find("name"))] = [copy.deepcopy(child) for child in added]
            _remove_with_empty_parents(document, element)
    in_use = {text_of(reference) for reference in document.root.iter("systemElementUID")}
    for element in document.root.findall("vehicles/systemElements//*[@uID][geometry]"):
        if is_ours(element) and element.get("uID") not in in_use and not document.file_of(element):
            _remove_with_empty_parents(document, element)
    return kept


def _belongs_to_us(element: Element) -> bool:
    return is_ours(element) or any(map(is_ours, element.iterfind("massDescription")))


def _remove_with_empty_parents(document: Document, element: Element) -> None:
    while True:
        parent = element.getparent()
        document.remove(element)
        left = {child.tag for child in parent.iterchildren(etree.Element, etree.Comment)}
        own = {"name", "description", "systemType", "specification", "massDescription"}
        if not ((parent.tag in _LISTS and not left) or (_belongs_to_us(parent) and left <= own)):
            return
        element = parent
