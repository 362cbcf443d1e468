"""Runs of an experiment as Dask tasks. Dask brings the sources, so workers need the package and no shared disk."""

import math
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from distributed import Client, KilledWorker, as_completed

from . import _native
from ._errors import Diagnostic, RunError

Key = tuple[int, int]

# Enough tasks to even out slow runs and to lose little with a worker, but few enough that their overhead is small.
TASKS_FOR_EACH_THREAD = 8
MOST_RUNS_IN_A_TASK = 1000


@dataclass(frozen=True)
class Recipe:
    """All that a worker needs to set the experiment up."""

    file: str
    arguments: list[tuple[str, object]]
    overrides: dict[str, float | None]
    sources: dict[str, bytes]
    version: str
    fingerprint: str


def keep(recipe: Recipe) -> Recipe:
    return recipe


def run_batch(recipe: Recipe, runs: Sequence[Key]) -> list[str]:
    if recipe.version != _native.VERSION:
        raise RuntimeError(f"this worker has evtick {_native.VERSION}, but the client has {recipe.version}")
    experiment = _native.Experiment(recipe.file, recipe.arguments, recipe.overrides, recipe.sources, None)
    if experiment.fingerprint() != recipe.fingerprint:
        raise RuntimeError("this worker reads the experiment differently from the client")
    results: list[str] = []
    experiment.run(runs, 1, results.append)
    return results


class Cluster:
    """A connection to a scheduler, which is closed afterwards if it was opened here."""

    def __init__(self, client: Client | str, recipe: Recipe, batch_size: int | None) -> None:
        if batch_size is not None and batch_size < 1:
            raise ValueError("batch_size must be 1 or more")
        self._batch_size = batch_size
        self._owns_client = isinstance(client, str)
        self._client = Client(client, set_as_default=False) if isinstance(client, str) else client
        # A task of its own is sent once, and unlike scattered data it outlives the workers that hold it.
        self._recipe = self._client.submit(keep, recipe, key=f"evtick-sources-{uuid.uuid4()}")

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, *_: object) -> None:
        self._recipe.release()
        if self._owns_client:
            self._client.close()

    def run(self, runs: Sequence[Key], take: Callable[[str], None]) -> None:
        """Calls `take` with the result of each run. Dask runs again whatever is lost with a worker."""
        # Workers of a batch queue may not have come yet.
        threads = max(sum(self._client.nthreads().values()), 8)
        size = self._batch_size or min(math.ceil(len(runs) / (TASKS_FOR_EACH_THREAD * threads)), MOST_RUNS_IN_A_TASK)
        batches = [runs[first : first + size] for first in range(0, len(runs), size)]
        futures = {self._client.submit(run_batch, self._recipe, batch, pure=False): batch for batch in batches}
        fatal: list[list[Key]] = []
        try:
            for future in as_completed(futures, loop=self._client.loop):
                try:
                    results = future.result()
                except KilledWorker:
                    results = []
                    fatal.append(list(futures[future]))
                for result in results:
                    take(result)
                future.release()
        finally:
            self._client.cancel(list(futures))
        if fatal:
            point, replication = min(fatal)[0]
            message = (
                f"workers kept dying in {len(fatal)} of {len(batches)} batches, the first of which has "
                f"{len(min(fatal))} runs from point {point}, replication {replication}"
            )
            help = "the other batches are done, and `out` keeps them; batch_size=1 singles out the run"
            raise RunError([Diagnostic("error", message, help=help)])
