"""The exceptions."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._law import Law


class Error(Exception):
    """A call or a job failed. `code` names the gRPC status, such as "UNAVAILABLE"."""

    def __init__(self, message: str, code: str = "UNKNOWN") -> None:
        super().__init__(message)
        self.code = code


class InputError(Error, ValueError):
    """The recording or an option is at fault."""

    def __init__(self, message: str, code: str = "INVALID_ARGUMENT") -> None:
        super().__init__(message, code)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C cancelled a fit. `law` is the best so far, if the job had begun."""

    def __init__(self, message: str, law: Law | None = None) -> None:
        super().__init__(message)
        self.law = law


def error_for(code: str, message: str) -> Error:
    callers_fault = code in ("INVALID_ARGUMENT", "NOT_FOUND", "OUT_OF_RANGE")
    return (InputError if callers_fault else Error)(message, code)
