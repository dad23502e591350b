"""The error for a case that cannot be run as it is written."""

#: Text from a file is cut to this length in a message.
_LONGEST_QUOTE = 60


class CaseError(ValueError):
    """Bad input. The message names the `file`, the `key` and the remedy."""

    def __init__(self, key: str, cause: str, file: str = "") -> None:
        super().__init__(key, cause, file)
        self.key = key
        self.cause = cause
        self.file = file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.key, self.cause) if part)


def quote(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."
