"""The command's exit codes as exceptions, and its warnings as Python's."""

from collections.abc import Hashable, Sequence


class RobustportError(Exception):
    """The solver, the database or the child process failed. It is also the base of the other errors."""


class InputError(RobustportError, ValueError):
    """A table or a keyword is wrong: the command's exit code 2."""


class Infeasible(RobustportError):
    """No portfolio meets the mandate: the command's exit code 3.

    ``limits`` has the names of the limits that clash.
    """

    def __init__(self, message: str, limits: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.limits = list(limits)


class RobustportWarning(UserWarning):
    """Something to check about a result that is given all the same.

    ``code`` names its kind, and ``assets`` has the labels of the assets concerned.
    """

    def __init__(self, message: str, code: str = "other", assets: Sequence[Hashable] = ()) -> None:
        super().__init__(message)
        self.code = code
        self.assets = list(assets)
