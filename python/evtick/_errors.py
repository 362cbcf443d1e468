"""Diagnostics, as exceptions and warnings."""

import json
import warnings
from dataclasses import dataclass, fields


@dataclass(frozen=True)
class Diagnostic:
    """An error or warning. `model`, `state` and `t` say where and when it happened, if that was in a run."""

    severity: str
    message: str
    code: str | None = None
    help: str | None = None
    file: str | None = None
    line: int | None = None
    column: int | None = None
    model: str | None = None
    state: list[str] | None = None
    t: float | None = None

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}:{self.column}: " if self.file else ""
        where = [f"at time {self.t}"] if self.t is not None else []
        where += [f"in `{self.model}`"] if self.model else []
        where += [f"in state `{' '.join(self.state)}`"] if self.state else []
        return (
            place + self.message + (f" ({', '.join(where)})" if where else "") + (f"; {self.help}" if self.help else "")
        )


class EvtickError(Exception):
    """Whatever evtick refuses or cannot do."""

    def __init__(self, diagnostics: list[Diagnostic]) -> None:
        super().__init__(diagnostics)
        self.diagnostics = diagnostics

    @property
    def diagnostic(self) -> Diagnostic:
        """The first of the diagnostics."""
        return self.diagnostics[0]

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class ModelError(EvtickError):
    """A model, scenario, input or option is invalid."""


class RunError(EvtickError):
    """The model ran and failed."""


class EvtickWarning(UserWarning):
    """The model runs, though perhaps not as its author meant."""


def read(text: str) -> list[Diagnostic]:
    names = [field.name for field in fields(Diagnostic)]
    return [Diagnostic(**{name: item.get(name) for name in names}) for item in json.loads(text)]


def exception_for(text: str) -> EvtickError:
    """The native module calls this."""
    diagnostics = read(text)
    return (RunError if any(item.t is not None for item in diagnostics) else ModelError)(diagnostics)


def warn(text: str, depth: int = 3) -> None:
    for diagnostic in read(text):
        warnings.warn(str(diagnostic), EvtickWarning, stacklevel=depth)
