"""Checking a scenario's expectations on every behaviour of its model."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from . import _native
from ._errors import warn
from ._model import File


@dataclass(frozen=True, repr=False)
class Verification:
    """What a search found, as `evtick verify --format json` gives it. It is true only if the verdict is "holds"."""

    verdict: Literal["holds", "fails", "undecided"]
    states: int
    points: list[dict[str, Any]]

    @property
    def holds(self) -> bool:
        """Whether the search was complete, and all holds."""
        return self.verdict == "holds"

    @property
    def failures(self) -> list[dict[str, Any]]:
        """The checks that fail at any point, each with the run that shows it."""
        return [check for point in self.points for check in point["checks"] if check["verdict"] == "fails"]

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        failures = "".join(f"; {failure['name']}" for failure in self.failures)
        return f"<evtick.Verification: {self.verdict}, {self.states} states{failures}>"


def verify(
    scenario: File,
    parameters: Mapping[str, object] | None = None,
    *,
    until: float | None = None,
    max_states: int | None = None,
    max_memory: int | None = None,
    max_time: float | None = None,
    jobs: int | None = None,
    log: File | None = None,
) -> Verification:
    """Checks a scenario's expectations on every behaviour of its model.

    `parameters` and `until` override the scenario's. The verdict is "undecided" if the search reaches `max_states`,
    `max_memory` bytes or `max_time` seconds. `jobs` is the number of threads, by default one for each core.
    A run that fails is written to `log`, for `evtick replay`, `report` and `serve`.
    """
    bounds = {"until": until, "max_states": max_states, "max_memory": max_memory, "max_time": max_time}
    options = {**bounds, "jobs": jobs or 0, "log": log}
    text, warnings = _native.verify(os.fspath(scenario), list((parameters or {}).items()), options)
    warn(warnings)
    report = json.loads(text)
    return Verification(report["verdict"], report["states"], report["points"])
