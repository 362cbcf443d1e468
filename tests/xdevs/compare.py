"""Exports models for xdevs 3.0.0, runs them there, and compares each trace with evtick's own.

Usage: python tests/xdevs/compare.py PATH_TO_EVTICK
"""

import json
import math
import runpy
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from xdevs.sim import Simulator

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parent.parent / "examples" / "formal"
RUNS = [
    [EXAMPLES / "switch.xml", "--input", EXAMPLES / "switch.csv"],
    [EXAMPLES / "processor.xml", "--input", EXAMPLES / "jobs.csv", "--set", "processing_time=4"],
    [EXAMPLES / "queue" / "cases.toml"],
    [EXAMPLES / "queue" / "activities.toml"],
    [EXAMPLES / "join.toml"],
    [EXAMPLES / "network-switch.toml"],
    [HERE / "ties.xml", "--until", "6"],
    [HERE / "expressions.xml"],
    [HERE / "flows.xml", "--input", HERE / "flows.csv"],
    [HERE / "addressed.xml", "--input", HERE / "addressed.csv"],
]


def plain(value: object) -> object:
    """A value in a form that is equal on both sides: JSON has one kind of number, and no infinity."""
    if isinstance(value, dict):
        return {key: plain(field) for key, field in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    if isinstance(value, (int, float)) and not isinstance(value, bool):
        return value + 0.0 if math.isfinite(value) else json.dumps(value)
    return value


def line(*fields: object) -> str:
    return json.dumps(plain(list(fields)))


def evtick_trace(jsonl: str) -> list[str]:
    trace = []
    for record in map(json.loads, jsonl.splitlines()):
        if record["kind"] in ("internal", "external", "confluent"):
            trace.append(line(record["t"], record["model"], record["kind"], record["state"], record["next"]))
        elif record["kind"] == "output":
            trace.append(line(record["t"], record["model"], "output", record["port"], record["value"]))
    return trace


def path_of(model: object) -> str:
    return (
        f"{path_of(model.parent)}.{model.name}".lstrip(".") if model.parent and model.parent.name != "Coupled" else ""
    )


def xdevs_trace(module: Path) -> list[str]:
    """Runs an exported module as a program, and watches the simulators of xdevs meanwhile."""
    trace = []

    def watched(transition: Callable[[Simulator], object]) -> Callable[[Simulator], object]:
        def deltfcn(simulator: Simulator) -> object:
            model, now = simulator.model, simulator.clock.time
            is_due, has_mail = now == simulator.time_next, not model.in_empty()
            for port in model.out_ports:
                trace.extend(line(now, path_of(model), "output", port.name, value) for value in port.values)
            result = transition(simulator)
            kind = ("confluent" if has_mail else "internal") if is_due else "external"
            state = [model.phase] if "phase" in type(model).__init__.__code__.co_names else []
            due = simulator.time_next if math.isfinite(simulator.time_next) else None
            trace.append(line(now, path_of(model), kind, state, due))
            return result

        return deltfcn

    printed = []
    original, Simulator.deltfcn = Simulator.deltfcn, watched(Simulator.deltfcn)
    try:
        names = runpy.run_path(str(module), {"print": printed.append}, "__main__")
    finally:
        Simulator.deltfcn = original
    outputs = [line(output["t"], "", "output", output["port"], output["value"]) for output in map(json.loads, printed)]
    if hasattr(names["model"], "components"):
        return trace + outputs
    if sorted(outputs) != sorted(entry for entry in trace if json.loads(entry)[2] == "output"):
        raise SystemExit("the module does not print what its atomic sends")
    return trace


def by_model(trace: list[str]) -> dict[str, list[str]]:
    """The order among models, and among the ports of one model, is free within a cycle."""
    streams: dict[str, list[str]] = {}
    for entry in trace:
        _, model, kind, detail, _ = json.loads(entry)
        streams.setdefault(f"{model} {detail}" if kind == "output" else model, []).append(entry)
    return streams


def main(evtick: str) -> int:
    def call(*arguments: object) -> str:
        return subprocess.run([evtick, *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True).stdout

    failures = 0
    for run in RUNS:
        with tempfile.TemporaryDirectory() as folder:
            module = Path(folder, "export.py")
            call("export", *run, "--to", "xdevs", "-o", module)
            theirs = by_model(xdevs_trace(module))
        ours = by_model(evtick_trace(call("run", *run, "--format", "jsonl")))
        differing = [name for name in sorted(ours.keys() | theirs.keys()) if ours.get(name) != theirs.get(name)]
        print(f"{'FAIL' if differing or not ours else 'ok  '} {run[0].name}: {sum(map(len, ours.values()))} records")
        for name in differing:
            print(f"  evtick: {ours.get(name)}\n  xdevs:  {theirs.get(name)}")
        failures += bool(differing or not ours)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
