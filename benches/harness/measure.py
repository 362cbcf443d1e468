"""Times whole processes."""

import json
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BENCHES = Path(__file__).resolve().parent.parent
MODELS = BENCHES / "models"
WORK = BENCHES.parent / "target" / "benches"

Command = Sequence[object]
Report = dict[str, Any]


class Failure(Exception):
    """A command failed or did the wrong work, so its group has no results."""


@dataclass(frozen=True)
class Sample:
    """The median of a command's runs, and the JSON and the diagnostics that it printed last."""

    seconds: float
    cpu_seconds: float
    peak_bytes: float
    report: Report
    diagnostics: str


def last_report(output: str) -> Report:
    """The last line, or all of the output if that is one indented object."""
    text = output if output.startswith("{\n") else output.strip().rsplit("\n", 1)[-1]
    report: Report = json.loads(text) if text.startswith("{") else {}
    return report


def run_once(command: Command, keep_output: bool = True) -> Sample:
    # GNU time is a small parent, so the child's peak memory is its own and not what it inherited from Python.
    with tempfile.NamedTemporaryFile("r") as usage:
        words = ["/usr/bin/time", "-o", usage.name, "-f", "%U %S %M", *map(str, command)]
        output = subprocess.PIPE if keep_output else subprocess.DEVNULL
        started = time.perf_counter()
        done = subprocess.run(words, cwd=MODELS, stdout=output, stderr=subprocess.PIPE, text=True, check=False)
        seconds = time.perf_counter() - started
        if done.returncode != 0:
            raise Failure(f"{' '.join(words[5:])} failed:\n{done.stderr or done.stdout}")
        user, system, kilobytes = map(float, usage.read().split())
    report = last_report(done.stdout or "")
    # A peer that compiles its model in each process times the run itself.
    return Sample(report.get("run_seconds", seconds), user + system, kilobytes * 1024, report, done.stderr)


def interleaved(commands: Mapping[str, Command], rounds: int, keep_output: bool = True) -> dict[str, Sample]:
    """Runs the commands in turn, round after round, so that a noisy machine slows them all alike."""
    runs: dict[str, list[Sample]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            runs[name].append(run_once(command, keep_output))

    def median(samples: list[Sample], field: Callable[[Sample], float]) -> float:
        return statistics.median(map(field, samples))

    return {
        name: Sample(
            median(samples, lambda sample: sample.seconds),
            median(samples, lambda sample: sample.cpu_seconds),
            median(samples, lambda sample: sample.peak_bytes),
            samples[-1].report,
            samples[-1].diagnostics,
        )
        for name, samples in runs.items()
    }


def instructions(command: Command) -> int:
    """How many the whole process executes. Unlike its time, that does not depend on what else the machine does."""
    with tempfile.NamedTemporaryFile("r") as counts:
        run_once(["valgrind", "--tool=cachegrind", "--cache-sim=no", f"--cachegrind-out-file={counts.name}", *command])
        return int(counts.read().rsplit("summary:", 1)[1])


def transitions(report: Report) -> tuple[int, int]:
    """The internal and the external transitions. A confluent one counts as one of each."""
    return report["internal"] + report["confluent"], report["external"] + report["confluent"]


def require(holds: bool, work: str, sample: Sample) -> None:
    if not holds:
        raise Failure(f"the two sides did not do the same work: expected {work}, got {sample.report}")
