"""An exception for each status but "nothing wrong"."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._commands import Result


class Error(Exception):
    """`cause` is a stable name for programs, and `explanation` the report for people.

    After a command, `results` has all its cases, also those that passed.
    """

    def __init__(self, explanation: str, cause: str = "", results: Sequence[Result] = ()) -> None:
        super().__init__(explanation)
        self.explanation = explanation
        self.cause = cause
        self.results = list(results)


class Violation(Error, AssertionError):
    """The model forbids the run, or it hangs."""


class BadInput(Error, ValueError):
    """An argument or a file is wrong."""


class NotDecided(Error):
    """A limit was reached. That is never a pass."""


# By the library's status, which is also the program's exit code.
ERRORS: dict[int, type[Error]] = {1: Violation, 2: BadInput, 3: NotDecided}
