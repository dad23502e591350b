"""The error for an optimisation that cannot be run as it is stated."""


class StatementError(ValueError):
    """`name` is the variable, response or driver option at fault."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(name, cause)
        self.name = name
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.name}: {self.cause}"
