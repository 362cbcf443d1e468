"""What a group of the benchmark gives, and the file that keeps it from run to run."""

import json
import os
import platform
from dataclasses import asdict, dataclass
from pathlib import Path

from .measure import BENCHES

KEPT = BENCHES / "results.json"


@dataclass(frozen=True)
class Race:
    """The speeds of charts and of Rust atomics, as multiples of the peer's."""

    workload: str
    peer: str
    peer_speed: str
    chart: float
    chart_target: float | None = None
    rust: float | None = None
    rust_target: float | None = None


@dataclass(frozen=True)
class Figure:
    what: str
    measured: str
    target: str = ""


@dataclass(frozen=True)
class Results:
    races: list[Race]
    figures: list[Figure]
    rounds: int
    machine: str


def this_machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    processor = next(
        (line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine()
    )
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}"


def load() -> dict[str, Results]:
    groups = json.loads(KEPT.read_text()) if KEPT.exists() else {}
    return {
        name: Results(
            [Race(**race) for race in group["races"]],
            [Figure(**figure) for figure in group["figures"]],
            group["rounds"],
            group["machine"],
        )
        for name, group in groups.items()
    }


def save(groups: dict[str, Results]) -> None:
    draft = KEPT.with_suffix(".tmp")
    draft.write_text(json.dumps({name: asdict(group) for name, group in groups.items()}, indent=1) + "\n")
    draft.replace(KEPT)
