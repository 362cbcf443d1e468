"""Each workload beside its fastest peer."""

import statistics
from collections.abc import Iterator
from dataclasses import replace

from . import install
from .install import run, with_part
from .measure import MODELS, Sample, interleaved, require, transitions
from .results import Race

JOBS = 1_000_000
# Cimba's time leaves out its start, so a shorter run gives the same rate.
CIMBA_JOBS = 250_000
STYLES = {
    "`ev:sleep`": "server.scxml",
    "`ev:after`": "server-after.scxml",
    "`ev:defer`": "styles/defer.scxml",
    "a delayed `<send>`": "styles/send.scxml",
    "parallel regions": "styles/regions.scxml",
    "functions and an object": "styles/helpers.scxml",
    "closures": "styles/closures.scxml",
    "a class": "styles/class.scxml",
    "a `Set`": "styles/set.scxml",
    "a `Map`": "styles/map.scxml",
    "`try` and destructuring": "styles/try.scxml",
}


def rate(work: int, sample: Sample) -> str:
    """Of transitions, or for the toggle chart of events."""
    millions = float(f"{work / sample.seconds / 1e6:.2g}")
    return f"{millions:g} M/s"


def race(workload: str, peer: str, samples: dict[str, Sample], targets: tuple[float | None, float | None]) -> Race:
    chart, rust = (samples["peer"].seconds / samples[side].seconds for side in ("chart", "rust"))
    work = sum(transitions(samples["chart"].report))
    return Race(workload, peer, rate(work, samples["peer"]), chart, targets[0], rust, targets[1])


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


def require_tandem(sample: Sample, jobs: int = JOBS) -> None:
    report = sample.report
    total = report["vars"]["sink"]["total"] if "vars" in report else report["total"]
    require(abs(total / jobs - 40) < 2, "a mean time in the system of 40", sample)
    # Cimba has processes, and so no transitions to count.
    if "done" in report:
        require(report["done"] == jobs, f"{jobs} jobs done", sample)
    else:
        require(transitions(report) == (11 * jobs, 11 * jobs), f"{11 * jobs} transitions of each kind", sample)


def tandem(rounds: int) -> Iterator[Race]:
    samples = interleaved(
        {
            "peer": [install.adevs(), "tandem", JOBS],
            "chart": run("tandem.xml", "--vars", jobs=JOBS),
            "rust": [install.rust_atomics(), "tandem", JOBS],
            "cimba": [*install.cimba(), CIMBA_JOBS],
        },
        rounds,
    )
    cimba = samples.pop("cimba")
    require_tandem(cimba, CIMBA_JOBS)
    for sample in samples.values():
        require_tandem(sample)
    yield race("Tandem line", "adevs", samples, (1.5, 1.75))
    samples["peer"] = replace(cimba, seconds=cimba.seconds * JOBS / CIMBA_JOBS)
    yield race("Tandem line", "Cimba", samples, (None, None))


def styles(rounds: int) -> Iterator[Race]:
    lines = {
        style: run(with_part("tandem.xml", "server.scxml", server), "--vars", jobs=JOBS)
        for style, server in STYLES.items()
    }
    samples = interleaved({"peer": [install.adevs(), "tandem", JOBS], **lines}, rounds)
    for sample in samples.values():
        require_tandem(sample)
    peer = samples.pop("peer")
    ratios = {style: peer.seconds / sample.seconds for style, sample in samples.items()}
    for style, ratio in ratios.items():
        yield Race(f"Tandem line with {style}", "adevs", rate(sum(transitions(peer.report)), peer), ratio)
    yield Race("Those styles: geometric mean", "adevs", "", statistics.geometric_mean(ratios.values()), 1)
    yield Race("Those styles: the slowest", "adevs", "", min(ratios.values()), 0.5)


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
    events = {"Qt SCXML": 300_000, "SCION": 100_000, "statig": 100_000_000, "chart": 10_000_000}
    samples = interleaved(
        {
            "Qt SCXML": [install.qt(), events["Qt SCXML"]],
            "SCION": [*install.scion(), MODELS / "toggle.scxml", events["SCION"]],
            "statig": [install.statig(), events["statig"]],
            "chart": run("toggle.xml", "--vars", "--until", events["chart"]),
        },
        rounds,
    )
    for name, sample in samples.items():
        counters = sample.report["vars"]["chart"] if name == "chart" else sample.report
        require(list(counters.values()) == [events[name]] * 2, f"both counters at {events[name]}", sample)
    rates = {name: events[name] / sample.seconds for name, sample in samples.items()}
    for peer, target in (("Qt SCXML", 50), ("SCION", None), ("statig", None)):
        yield Race("Toggle chart", peer, rate(events[peer], samples[peer]), rates["chart"] / rates[peer], target)
