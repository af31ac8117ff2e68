"""The ways in which the rule declines to answer."""

# ruff: noqa: N818 (each name says what happened)


class InvalidElectorate(ValueError):
    """The input does not describe an electorate."""


class LimitExceeded(InvalidElectorate):
    """The input is past one of the stated limits."""


class NoProof(ArithmeticError):
    """Neither an exact answer nor a proof of the requested precision was found."""


class OverBudget(Exception):
    """The answer takes more work than the caller's budget allows."""
