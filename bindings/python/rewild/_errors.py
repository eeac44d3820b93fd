"""Asking the engine, and what is raised when it has no answer."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ._engine import Session


@dataclass(frozen=True)
class Problem:
    """One fault in the input, and where it is."""

    file: str | None
    line: int | None
    key: str | None
    message: str
    suggestion: str | None


class InputError(ValueError):
    """The input was refused. `problems` has every fault; `file`, `line` and `key` are those of the first."""

    def __init__(self, message: str, problems: Sequence[Problem] = ()) -> None:
        super().__init__(message)
        self.problems = list(problems)
        self.file, self.line, self.key = next(((it.file, it.line, it.key) for it in problems), (None, None, None))


class RunError(RuntimeError):
    """The input was sound, but the run or the writing of its files could not finish."""


class ModelWarning(UserWarning):
    """Something to know before trusting an answer."""


def ask(session: Session, what: str, **details: Any) -> Any:
    reply = json.loads(session.ask(json.dumps({"ask": what, **details})))
    match reply.get("error"):
        case None:
            return reply["ok"]
        case {"kind": "refused", "message": message, "problems": problems}:
            raise InputError(message, [Problem(**it) for it in problems])
        case error:
            raise RunError(error["message"])
