"""Loading, running and stepping."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._errors import warn
from ._frames import frame

if TYPE_CHECKING:
    import pandas

Record = dict[str, Any]
File = str | os.PathLike[str]
Inputs = File | Iterable[Sequence[Any]]

_DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(["until", "seed", "replication", "resolution"]),
    **dict.fromkeys(["variables", "measures", "steps"], False),
    "records": True,
    "engine": "flat",
    "threads": 1,
    "savable": True,
}


@dataclass(frozen=True, repr=False)
class Run:
    """What happened in a run: the records of `evtick run --format jsonl`, with the last as `end`."""

    records: list[Record]
    end: Record

    @property
    def outputs(self) -> list[Record]:
        """The records of the messages that left the root."""
        return [record for record in self.records if record["kind"] == "output" and record["model"] == ""]

    def to_frame(self, kind: str | None = None) -> "pandas.DataFrame":
        """A row for each record, or for each of one kind."""
        return frame([record for record in self.records if kind in (None, record["kind"])])

    def __repr__(self) -> str:
        return f"<evtick.Run: {len(self.records)} records, {self.end['reason']} at {self.end['t']}>"


class Simulation:
    """A run under a program's control. See `Model.simulation`."""

    def __init__(self, native: _native.Simulation, options: Mapping[str, Any] = _DEFAULTS) -> None:
        self._native = native
        self._options = options

    @property
    def now(self) -> float:
        """The time of the latest step."""
        return self._native.times()[0]

    @property
    def next_time(self) -> float | None:
        """The time of the next step, or None if the run has ended. An input can revive a passive run."""
        return self._native.times()[1]

    def feed(self, port: str, value: object = None, *, at: float | None = None) -> None:
        """Sends a message to an input of the root, at the time `at` or else in the next cycle."""
        self._native.feed([(at, port, value)])

    def step(self) -> list[Record]:
        """Starts up, or runs one simulation cycle, and returns its records."""
        self._native.step()
        return self._take()

    def advance(self, until: float | None = None) -> list[Record]:
        """Runs all that happens up to `until`, or to the end, and returns its records.

        After an interruption or an error, the records so far come with those of the next call.
        """
        self._native.advance(until)
        return self._take()

    def states(self, path: str = "") -> list[str]:
        """The active leaf states of an atomic."""
        return self._native.inspect(path)[0]

    def variables(self, path: str = "") -> dict[str, Any]:
        """The variables of an atomic."""
        return dict(json.loads(self._native.inspect(path)[1]))

    def summary(self) -> Record:
        """The `end` record, as it would be if the run ended now."""
        return dict(json.loads(self._native.summary()))

    def fork(self, **options: Any) -> "Simulation":
        """A copy that goes on by itself from here, and does just what this one would.

        With a `seed` or a `replication` it has fresh random numbers. The other options of `Model.simulation` stay as
        they are unless they are given; the resolution and the inputs cannot be.
        """
        chosen = _options_to_go_on(self._options, options)
        return Simulation(self._native.fork(chosen), chosen)

    def save(self, file: File, *, force: bool = False) -> None:
        """Writes a snapshot, for `restore`, `evtick run` or a scenario. Only `force` replaces another kind of file."""
        self._native.save(file, force)

    def _fed(self, inputs: Inputs, input_options: Mapping[str, object] | None, depth: int) -> "Simulation":
        """`depth` is that of the user's call, which warnings point to."""
        if isinstance(inputs, str | os.PathLike):
            words = {key: _word(value) for key, value in (input_options or {}).items()}
            warn(self._native.feed_file(os.fspath(inputs), words), depth)
        elif input_options:
            raise ValueError("input_options are for a file of inputs")
        else:
            self._native.feed([_input(*row) for row in _rows(inputs)])
        return self

    def _take(self) -> list[Record]:
        lines, warnings = self._native.take_output()
        warn(warnings)
        return list(json.loads(b"[" + lines.rstrip().replace(b"\n", b",") + b"]"))


class Model:
    """A loaded model, which any number of runs and threads can share. Jupyter shows its diagram."""

    def __init__(self, native: _native.Model) -> None:
        self._native = native

    @property
    def name(self) -> str:
        """The name that its document gives it."""
        return self._native.name()

    @property
    def inputs(self) -> list[str]:
        """The names of its input ports."""
        return self._native.ports(True)

    @property
    def outputs(self) -> list[str]:
        """The names of its output ports."""
        return self._native.ports(False)

    def simulation(
        self,
        *,
        until: float | None = None,
        inputs: Inputs = (),
        input_options: Mapping[str, object] | None = None,
        seed: int = 0,
        replication: int = 0,
        resolution: float = 1e-9,
        engine: Literal["flat", "protocol"] = "flat",
        threads: int = 1,
        records: bool = True,
        variables: bool = False,
        measures: bool = False,
        steps: bool = False,
    ) -> Simulation:
        """A run that has not started.

        `inputs` is a file of inputs, a DataFrame with such a file's columns, or rows of time, port and perhaps value.
        `input_options` say how to read a file, as in `{"time_column": "Created", "port": "job"}`.
        `records=False` keeps only the end; `variables` adds the variables, `measures` samples and levels, and `steps`
        the microsteps of charts.
        """
        timing = {"until": until, "resolution": resolution, "seed": seed, "replication": replication}
        recording = {"records": records, "variables": variables, "measures": measures, "steps": steps}
        return self._start(inputs, input_options, **timing, **recording, engine=engine, threads=threads)

    def run(self, until: float | None = None, **options: Any) -> Run:
        """Runs it to the end. The options are those of `simulation`."""
        simulation = self._start(until=until, savable=False, **options)
        return Run(simulation.advance(), simulation.summary())

    def _start(
        self, inputs: Inputs = (), input_options: Mapping[str, object] | None = None, **given: Any
    ) -> Simulation:
        options = _options(_DEFAULTS, given)
        return Simulation(_native.Simulation(self._native, options), options)._fed(inputs, input_options, 5)

    def svg(self, part: str = "") -> str:
        """Its diagram, or that of the part at a path."""
        return self._native.svg(part)

    def _repr_svg_(self) -> str:
        return self.svg()

    def __repr__(self) -> str:
        return f"<evtick.Model {self.name}>"


def _options(before: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    if unknown := given.keys() - before.keys():
        raise TypeError(f"a run has no option {min(unknown)!r}")
    options = {**before, **given}
    if options["engine"] not in ("flat", "protocol"):
        raise ValueError(f"the engine is 'flat' or 'protocol', not {options['engine']!r}")
    return options


def _options_to_go_on(before: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    if "resolution" in given:
        raise TypeError("a run that goes on from another has its resolution")
    return _options({**before, "seed": None, "replication": None, "resolution": None}, given)


def _word(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _rows(inputs: Any) -> Iterable[Sequence[Any]]:
    if not hasattr(inputs, "columns"):
        return list(inputs)
    table = inputs[[name for name in ("time", "port", "value") if name != "value" or name in inputs.columns]]
    return list(table.astype(object).where(table.notna(), None).itertuples(index=False))


def _input(time: float, port: str, value: object = None) -> tuple[float, str, object]:
    return float(time), port, value


def load(
    file: File,
    parameters: Mapping[str, object] | None = None,
    *,
    outputs: str | Iterable[str] = (),
    host: File | Iterable[File] = (),
    assume: str | Iterable[str] = (),
) -> Model:
    """The model in a file of any kind, or `lib:NAME`, with values for its parameters.

    `outputs`, `host` and `assume` are the options of `evtick run` for charts that were written for other engines.
    """
    arguments = list((parameters or {}).items())
    for name, given in {"outputs": outputs, "host": host, "assume": assume}.items():
        if texts := [os.fspath(text) for text in ([given] if isinstance(given, str | os.PathLike) else given)]:
            arguments.append((f"ev:{name}", texts))
    native = _native.Model(os.fspath(file), arguments)
    warn(native.warnings)
    return Model(native)


def restore(
    file: File, *, inputs: Inputs = (), input_options: Mapping[str, object] | None = None, **options: Any
) -> Simulation:
    """The run in a snapshot that `Simulation.save` or `evtick run --save` wrote. It has no end unless `until` is given.

    The options are those of `Simulation.fork`. `inputs` come beside those that the run was still waiting for.
    """
    chosen = _options_to_go_on(_DEFAULTS, options)
    return Simulation(_native.Simulation.restore(file, chosen), chosen)._fed(inputs, input_options, 4)
