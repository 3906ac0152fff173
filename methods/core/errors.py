"""Input that cannot be true, and how it is told to the person who gave it."""

from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import BaseModel

MOST_PROBLEMS_TOLD = 5


class Problem(BaseModel, frozen=True):
    """What is wrong with one cell, named by its path, such as `tins.0.dry_g`."""

    path: str
    message: str

    def __str__(self) -> str:
        return f"{self.path}: {self.message}" if self.path else self.message


class InputError(ValueError):
    """Impossible input. The message names the cells and the cause.

    Raised inside a row's validator, `path` is relative to that row.
    """

    def __init__(self, path: str, message: str, more: Iterable[Problem] = ()) -> None:
        self.problems = (Problem(path=path, message=message), *more)
        super().__init__(path, message, self.problems[1:])

    def __str__(self) -> str:
        told = [str(problem) for problem in self.problems[:MOST_PROBLEMS_TOLD]]
        untold = len(self.problems) - len(told)
        return "; ".join(told) + (f"; and {untold} more" if untold else "")

    @classmethod
    def from_pydantic(cls, errors: Iterable[Mapping[str, Any]]) -> "InputError":
        first, *more = (_problem(error) for error in errors)
        return cls(first.path, first.message, more)


def _problem(error: Mapping[str, Any]) -> Problem:
    parts = [str(part) for part in error["loc"]]
    context = error.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, InputError):
        parts.append(cause.problems[0].path)
        message = cause.problems[0].message
    elif error["type"] == "value_error":
        message = str(cause)
    elif error["type"] == "too_long":
        message = f"has {context['actual_length']} rows; the limit is {context['max_length']}"
    elif error["type"] in ("model_type", "dict_type"):
        message = "should be a set of named fields"
    else:
        message = error["msg"].removeprefix("Input ")
        secret = any("password" in part or part == "pin" for part in parts)
        if isinstance(error.get("input"), str | int | float) and not secret:
            message += f" (got {error['input']!r:.40})"
    path = ".".join(part for part in parts if part)
    return Problem(path=_printable(path), message=_printable(message))


def _printable(text: str) -> str:
    """JSON can carry half a surrogate pair, which no reply or terminal can."""
    return text.encode(errors="replace").decode()
