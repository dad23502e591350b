"""The errors of a CPACS document."""

from openmdao_hx import CaseError


class CpacsError(CaseError):
    """Bad input. The message names the `file`, the line and path (`key`), and the cause."""


class ExternalDataError(CpacsError):
    """A change would have to be made in an included file, and those are never rewritten."""
