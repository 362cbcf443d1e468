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
    """The `points` and the `goal` of `evtick experiment --format json --runs`."""

    points: list[dict[str, Any]]
    goal: dict[str, Any] | None = None

    @property
    def best(self) -> dict[str, Any] | None:
        """The point that the scenario's goal has picked, if any. `goal` says how sure that is."""
        return None if not self.goal or self.goal["best"] is None else self.points[self.goal["best"]]

    @property
    def failures(self) -> list[dict[str, Any]]:
        """The runs that failed, each with its point's parameters and its error."""
        return [{**point["set"], **run} for point in self.points for run in point["runs"] if run.get("error")]

    @property
    def unhandled_errors(self) -> list[dict[str, Any]]:
        """The runs in which a chart raised an error that it did not handle. Their measures still count."""
        return [{**point["set"], **run} for point in self.points for run in point.get("unhandled_errors", [])]

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each point and measure: the swept parameters, measure, n, mean, sd, ci95_low and ci95_high.

        A baseline adds difference, difference_ci95_low and difference_ci95_high, and a goal adds standing.
        """
        return frame(
            [
                {**point["set"], "measure": name, **_figures(point, estimate, point.get("differences", {}).get(name))}
                for point in self.points
                for name, estimate in point["measures"].items()
            ]
        )

    def series_frame(self) -> "pandas.DataFrame":
        """As `to_frame`, of the measures that are cut by key or by time, with the columns key, from and to."""
        return frame(
            [
                {
                    **point["set"],
                    "measure": name,
                    **{column: cell[column] for column in ("key", "from", "to") if column in cell},
                    **_figures(point, cell, cell.get("difference")),
                }
                for point in self.points
                for name, cells in point.get("series", {}).items()
                for cell in cells
            ]
        )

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


def _figures(
    point: Mapping[str, Any], estimate: Mapping[str, Any], difference: Mapping[str, Any] | None
) -> dict[str, Any]:
    low, high = estimate["ci95"] or (None, None)
    figures = {"mean": estimate["mean"], "sd": estimate["sd"], "ci95_low": low, "ci95_high": high}
    if "baseline" in point:
        difference = difference or {"mean": None, "ci95": None}
        low, high = difference["ci95"] or (None, None)
        figures |= {"difference": difference["mean"], "difference_ci95_low": low, "difference_ci95_high": high}
    standing = {"standing": point["standing"]} if "standing" in point else {}
    return {"n": estimate["n"], **_numbers(figures), **standing}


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
    until: float | None = None,
    seed: int | None = None,
    replications: int | None = None,
    jobs: int | None = None,
    out: File | None = None,
    client: "Client | str | None" = None,
    batch_size: int | None = None,
    progress: bool | Progress | None = None,
) -> ExperimentResult:
    """Runs a scenario's sweeps and replications. The result is the same however the runs are shared out.

    `parameters`, `until`, `seed` and `replications` override the scenario's. `jobs` is the number of local threads, by
    default one for each core that the process may use.
    With a Dask `client`, or a scheduler's address, the runs go to its workers in tasks of `batch_size`.
    `out` is a folder that keeps finished runs, from which the same call resumes. `progress` is a function of the runs
    done and in all, or whether to show a line, which by default is shown on a terminal and in a notebook.
    """
    file, arguments = os.fspath(scenario), list((parameters or {}).items())
    overrides: dict[str, float | None] = {"until": until, "seed": seed, "replications": replications}
    native = _native.Experiment(file, arguments, overrides, None, out)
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
            from ._cluster import Cluster, Recipe

            recipe = Recipe(file, arguments, overrides, native.sources(), _native.VERSION, native.fingerprint())
            cluster = stack.enter_context(Cluster(client, recipe, batch_size))
        # A scenario with a precision or a goal may need more runs once these are in.
        while runs := native.pending():
            total = native.finished() + len(runs)
            if client is None:
                native.run(runs, jobs or 0, take)
            else:
                cluster.run(runs, take)
    text, doubts = native.finish()
    warn(doubts)
    outcome = json.loads(text)
    result = ExperimentResult(outcome["points"], outcome.get("goal"))
    if failures := result.failures:
        warnings.warn(f"{len(failures)} runs failed; the first: {failures[0]['error']}", EvtickWarning, stacklevel=2)
    return result
