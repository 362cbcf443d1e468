"""Sweeps and replications, on this machine or on a Dask cluster."""

import json
import os
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import EvtickWarning, warn
from ._frames import frame
from ._model import File

if TYPE_CHECKING:
    import pandas
    from distributed import Client

Progress = Callable[[int, int], None]


@dataclass(frozen=True, repr=False)
class ExperimentResult:
    """The `points` of `evtick experiment --format json --runs`."""

    points: list[dict[str, Any]]

    @property
    def failures(self) -> list[dict[str, Any]]:
        """The runs that failed, each with its point's parameters and its error."""
        return [{**point["set"], **run} for point in self.points for run in point["runs"] if run.get("error")]

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each point and measure: the swept parameters, measure, n, mean, sd, ci95_low and ci95_high."""

        def row(point: dict[str, Any], name: str, estimate: dict[str, Any]) -> dict[str, Any]:
            low, high = estimate["ci95"] or (None, None)
            figures = {"mean": estimate["mean"], "sd": estimate["sd"], "ci95_low": low, "ci95_high": high}
            return {**point["set"], "measure": name, "n": estimate["n"], **_numbers(figures)}

        return frame([row(point, *measure) for point in self.points for measure in point["measures"].items()])

    def runs_frame(self) -> "pandas.DataFrame":
        """A row for each run: the swept parameters, replication, each measure, and error."""
        return frame(
            [
                {
                    **point["set"],
                    "replication": run["replication"],
                    **_numbers(run.get("measures") or {}),
                    "error": run.get("error"),
                }
                for point in self.points
                for run in point["runs"]
            ]
        )

    def __repr__(self) -> str:
        runs = sum(len(point["runs"]) for point in self.points)
        return f"<evtick.ExperimentResult: {len(self.points)} points, {runs} runs>"


def _numbers(figures: Mapping[str, Any]) -> dict[str, float]:
    """JSON has strings for the numbers that it lacks, and null for those that are undefined."""
    return {name: float("nan" if figure is None else figure) for name, figure in figures.items()}


class _ProgressLine:
    """Rewrites one line of standard error, a few times a second."""

    def __init__(self) -> None:
        self._shown_at = 0.0

    def __call__(self, done: int, total: int) -> None:
        if done == total or time.monotonic() - self._shown_at > 0.2:
            self._shown_at = time.monotonic()
            print(f"\r{done}/{total} runs", end="\n" if done == total else "", file=sys.stderr, flush=True)


def experiment(
    scenario: File,
    parameters: Mapping[str, object] | None = None,
    *,
    jobs: int | None = None,
    out: File | None = None,
    client: "Client | str | None" = None,
    batch_size: int | None = None,
    progress: bool | Progress | None = None,
) -> ExperimentResult:
    """Runs a scenario's sweeps and replications. The result is the same however the runs are shared out.

    `parameters` override the scenario's. `jobs` is the number of local threads, by default one for each core.
    With a Dask `client`, or a scheduler's address, the runs go to its workers in tasks of `batch_size`.
    `out` is a folder that keeps finished runs, from which the same call resumes. `progress` is a function of the runs
    done and in all, or whether to show a line, which by default is shown on a terminal and in a notebook.
    """
    file, arguments = os.fspath(scenario), list((parameters or {}).items())
    native = _native.Experiment(file, arguments, None, out)
    warn(native.warnings())
    if progress is None:
        progress = sys.stderr.isatty() or "ipykernel" in sys.modules
    report = _ProgressLine() if progress is True else progress
    total = 0

    def take(result: str) -> None:
        native.add(result)
        if report:
            report(native.finished(), total)

    with ExitStack() as stack:
        if client is not None:
            from ._cluster import Cluster

            cluster = stack.enter_context(Cluster(client, native, file, arguments, batch_size))
        # A scenario that asks for a precision may need more runs once these are in.
        while runs := native.pending():
            total = native.finished() + len(runs)
            if client is None:
                native.run(runs, jobs or os.cpu_count() or 1, take)
            else:
                cluster.run(runs, take)
    result = ExperimentResult(json.loads(native.finish())["points"])
    if failures := result.failures:
        warnings.warn(f"{len(failures)} runs failed; the first: {failures[0]['error']}", EvtickWarning, stacklevel=2)
    return result
