"""The errors of a CPACS document."""

import re

from openmdao_hx import CaseError


class CpacsError(CaseError):
    """Bad input. The message names the `file`, the line and path (`key`), and the cause."""

    def without_line(self) -> str:
        """For a warning, which is stored in a file that has other lines and may go to another machine."""
        return f"{re.sub(r'^line [0-9]+, ', '', self.key)}: {self.cause}"


class ExternalDataError(CpacsError):
    """A change would have to be made in an included file, and those are never rewritten."""
