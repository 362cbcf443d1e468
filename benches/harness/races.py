"""Each workload beside its fastest peer."""

from collections.abc import Iterator
from dataclasses import dataclass

from . import install
from .install import run
from .measure import MODELS, Sample, interleaved, require, transitions


@dataclass(frozen=True)
class Race:
    """Rates in transitions, or for the toggle chart in events, a second."""

    workload: str
    peer: str
    peer_rate: float
    chart_rate: float
    chart_target: float | None
    rust_rate: float | None = None
    rust_target: float | None = None


def race(workload: str, peer: str, samples: dict[str, Sample], targets: tuple[float, float]) -> Race:
    work = sum(transitions(samples["chart"].report))
    rates = {name: work / sample.seconds for name, sample in samples.items()}
    return Race(workload, peer, rates["peer"], rates["chart"], targets[0], rates["rust"], targets[1])


def devstone_transitions(kind: str, width: int, depth: int) -> int:
    """The closed form for the transitions of each kind."""
    w, d = width - 1, depth - 1
    if kind == "HOmod":
        return 1 + (d + w * d * (d - 1) // 2) * w * (w + 3) // 2 + d * w * w
    return w * d + 1 if kind == "LI" else d * w * width // 2 + 1


def devstone(rounds: int) -> Iterator[Race]:
    for kind, size, targets in (("LI", 200, (1, 2)), ("HI", 200, (2, 5)), ("HO", 200, (2, 5)), ("HOmod", 30, (2, 5))):
        samples = interleaved(
            {
                "peer": [install.xdevs(), kind, size, size],
                "chart": run("devstone.xml", "--input", "devstone.csv", kind=kind, width=size, depth=size),
                "rust": [install.rust_atomics(), "devstone", kind, size, size],
            },
            rounds,
        )
        count = devstone_transitions(kind, size, size)
        for side in ("chart", "rust"):
            require(
                transitions(samples[side].report) == (count, count), f"{count} transitions of each kind", samples[side]
            )
        cycles = samples["rust"].report["cycles"]
        require(samples["peer"].report["cycles"] == cycles, f"{cycles} cycles", samples["peer"])
        yield race(f"DEVStone {kind} {size}×{size}", "xdevs.rs", samples, targets)


def tandem(rounds: int) -> Iterator[Race]:
    jobs = 1_000_000
    samples = interleaved(
        {
            "peer": [install.adevs(), "tandem", jobs],
            "chart": run("tandem.xml", "--vars", jobs=jobs),
            "rust": [install.rust_atomics(), "tandem", jobs],
        },
        rounds,
    )
    for sample in samples.values():
        total = sample.report["vars"]["sink"]["total"] if "vars" in sample.report else sample.report["total"]
        is_right = transitions(sample.report) == (11 * jobs, 11 * jobs) and abs(total / jobs - 40) < 2
        require(is_right, f"{11 * jobs} transitions of each kind, and a mean time in the system of 40", sample)
    yield race("Tandem line", "adevs", samples, (1, 1.75))


def ring(rounds: int) -> Iterator[Race]:
    size, until = 100_000, 30
    samples = interleaved(
        {
            "peer": [install.adevs(), "ring", size, until],
            "chart": run("ring.xml", "--until", until, size=size),
            "rust": [install.rust_atomics(), "ring", size, until],
        },
        rounds,
    )
    for sample in samples.values():
        is_right = all(abs(count / (size * until) - 1) < 0.005 for count in transitions(sample.report))
        require(is_right, f"about {size * until} transitions of each kind", sample)
    yield race("Ring of 100,000", "adevs", samples, (2, 3))


def toggle(rounds: int) -> Iterator[Race]:
    events = {"Qt SCXML": 300_000, "SCION": 100_000, "chart": 10_000_000}
    samples = interleaved(
        {
            "Qt SCXML": [install.qt(), events["Qt SCXML"]],
            "SCION": [*install.scion(), MODELS / "toggle.scxml", events["SCION"]],
            "chart": run("toggle.xml", "--vars", "--until", events["chart"]),
        },
        rounds,
    )
    for name, sample in samples.items():
        counters = sample.report["vars"]["chart"] if name == "chart" else sample.report
        require(list(counters.values()) == [events[name]] * 2, f"both counters at {events[name]}", sample)
    rates = {name: events[name] / sample.seconds for name, sample in samples.items()}
    yield Race("Toggle chart", "Qt SCXML", rates["Qt SCXML"], rates["chart"], 50)
    yield Race("Toggle chart", "SCION", rates["SCION"], rates["chart"], None)
