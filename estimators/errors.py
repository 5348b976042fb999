"""The two ways in which a call can fail."""


class EstimationError(ValueError):
    """A call that has no answer. `field` names the argument to change."""

    def __init__(self, field: str, reason: str) -> None:
        super().__init__(field, reason)
        self.field = field
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.field}: {self.reason}"


class InvalidInputError(EstimationError):
    """An argument is malformed, out of range, or at odds with another."""


class InsufficientDataError(EstimationError):
    """The arguments are valid, but the data are too thin for the method."""
