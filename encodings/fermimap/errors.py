"""The one error that callers may want to tell from other bad input."""


class NotApplicable(ValueError):
    """The operator is sound, but this encoding cannot represent it."""
