"""Our plate-fin physics under the names of OpenConcept's exchanger. It does not import OpenConcept."""

from ._group import HXGroup

__all__ = ["HXGroup"]
