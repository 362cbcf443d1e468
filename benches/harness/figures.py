"""What is measured against evtick itself or against a fixed target."""

import re
from collections.abc import Iterator

from . import install
from .install import evtick, folder, run, with_part
from .measure import Command, instructions, interleaved, require, run_once, transitions
from .results import Figure

# What it is called, the model, one of its charts, the <atomic> that does the same, and flags for the run.
Case = tuple[str, str, str, str, list[str]]


def time_ratio(first: Command, second: Command, rounds: int) -> float:
    samples = interleaved({"first": first, "second": second}, rounds)
    return samples["first"].seconds / samples["second"].seconds


def notations(rounds: int) -> Iterator[Figure]:
    log = folder("logs") / "tandem.evlog"
    samples = interleaved(
        {
            "rust": [install.rust_atomics(), "tandem", 1_000_000],
            "chart": run("tandem.xml"),
            "library": run("tandem.xml", style="library"),
            "activity": run("tandem-activity.xml"),
            "logged": run("tandem.xml", "--log", log),
        },
        rounds,
    )

    def ratio(first: str, second: str) -> str:
        return f"{samples[first].seconds / samples[second].seconds:.2f}×"

    yield Figure("Tandem line of `lib:processor`, which also keeps statistics: time", ratio("library", "chart"))
    quickjs = time_ratio(run("tandem.xml", "--quickjs", jobs=30_000), run("tandem.xml", jobs=30_000), rounds)
    yield Figure("Tandem line on QuickJS: time beside native code", f"{quickjs:.0f}×")
    yield Figure("Tandem line of actions: time beside Rust atomics", ratio("activity", "rust"), "at most 1.5×")
    yield Figure("Tandem line with `--log`: time beside none", ratio("logged", "chart"), "at most 1.15×")


def compiler(rounds: int) -> Iterator[Figure]:
    def compilations(jobs: int) -> int:
        said = run_once(run("tandem.xml", "-vv", jobs=jobs)).diagnostics
        return sum(map(int, re.findall(r"compiled to machine code (\d+) time", said)))

    commands = {"interpreted": run("tandem.xml", "--vars", "--no-jit"), "compiled": run("tandem.xml", "--vars")}
    interpreted, compiled = interleaved(commands, rounds).values()
    require(interpreted.report == compiled.report, str(compiled.report), interpreted)
    ratio = interpreted.seconds / compiled.seconds
    yield Figure("Tandem line with `--no-jit`: time beside machine code", f"{ratio:.2f}×")
    # The long run shows that the count is being read.
    counts = f"{compilations(1)} (with a million jobs: {compilations(1_000_000)})"
    yield Figure("A small model: compilations to machine code", counts, "0")


def expectations(rounds: int) -> Iterator[Figure]:
    ratio = time_ratio([evtick(), "test", "tandem-always.toml", "--jobs", 1], run("tandem.xml"), rounds)
    yield Figure("Tandem line with three `always` expectations: time beside none", f"{ratio:.2f}×", "at most 1.3×")


def formal(rounds: int) -> Iterator[Figure]:
    def devstone(kind: str, size: int) -> Case:
        flags = ["--input", "devstone.csv", f'--set=kind="{kind}"', f"--set=width={size}", f"--set=depth={size}"]
        return f"DEVStone {kind}", "devstone.xml", "stone.scxml", "stone.xml", flags

    cases: list[Case] = [
        ("Tandem line, with phases", "tandem.xml", "server.scxml", "server-phases.xml", ["--set=jobs=300000"]),
        ("Tandem line, with only a queue", "tandem.xml", "server.scxml", "server.xml", ["--set=jobs=300000"]),
        ("Ring of 1,000", "ring.xml", "node.scxml", "node.xml", ["--set=size=1000", "--until=2000"]),
        ("Ring of 100,000", "ring.xml", "node.scxml", "node.xml", ["--until=10"]),
        devstone("LI", 200),
        devstone("HI", 200),
        devstone("HOmod", 30),
    ]
    install.debian("valgrind")
    for what, model, chart, atomic, flags in cases:
        commands = {"chart": run(model, *flags), "atomic": run(with_part(model, chart, atomic), *flags)}
        # The two are close, so it takes more rounds to tell them apart.
        charts, atomics = interleaved(commands, 3 * rounds).values()
        require(transitions(atomics.report) == transitions(charts.report), str(charts.report), atomics)
        work = instructions(commands["atomic"]) / instructions(commands["chart"])
        ratio = f"{atomics.seconds / charts.seconds:.2f}× (instructions: {work:.2f}×)"
        yield Figure(f"{what}: time of `<atomic>` beside charts", ratio, "at most 1×")


def memory(rounds: int) -> Iterator[Figure]:
    sizes = {"few": 10, "many": 100_000}
    ours = interleaved({name: run("ring.xml", "--until", 10, size=size) for name, size in sizes.items()}, rounds)
    peer = interleaved({name: [install.adevs(), "ring", size, 10] for name, size in sizes.items()}, rounds)
    chart, adevs = ((side["many"].peak_bytes - side["few"].peak_bytes) / sizes["many"] for side in (ours, peer))
    yield Figure("Ring of 100,000 charts: peak bytes for each", f"{chart:.0f} (adevs: {adevs:.0f})", "at most 400")

    million = interleaved({until: run("ring.xml", "--until", until, size=1_000_000) for until in "03"}, rounds)
    yield Figure("A million charts: time to load and start", f"{million['0'].seconds:.2f} s", "under 3 s")
    yield Figure("A million charts: peak memory in a run", f"{million['3'].peak_bytes / 1e6:.0f} MB", "under 1 GB")

    short, long = (run_once(run("tandem.xml", jobs=jobs)) for jobs in (300_000, 3_000_000))
    yield Figure("Ten times the events: peak memory", f"{long.peak_bytes / short.peak_bytes:.2f}×", "flat")
    yield Figure("Ten times the events: time", f"{long.seconds / short.seconds:.1f}×", "about 10×")


def scaling(rounds: int) -> Iterator[Figure]:
    def rings(size: int, until: int) -> tuple[Command, Command]:
        return run("ring.xml", "--until", until, size=size), run("ring.xml", "--until", until, size=size // 10)

    hi = ("devstone.xml", "--input", "devstone.csv")
    for what, large, small in (
        ("atomics (ring of 1,000 and 100)", *rings(1000, 3000)),
        ("atomics (ring of 100,000 and 10,000, which outgrows the cache)", *rings(100_000, 30)),
        ("atomics (ring of 1,000,000 and 100,000)", *rings(1_000_000, 5)),
        ("depth (DEVStone HI, 5,000 and 500 deep)", *(run(*hi, width=40, depth=depth) for depth in (5000, 500))),
        ("fan-out (10,000 and 1,000 receivers)", *(run("fan.xml", jobs=2000, fan=fan) for fan in (10_000, 1000))),
    ):
        yield Figure(f"Ten times the {what}: time", f"{time_ratio(large, small, rounds):.1f}×", "about 10×")


def threads(rounds: int) -> Iterator[Figure]:
    one: Command
    two: Command
    one, two = ([evtick(), "experiment", "sweep.toml", "--jobs", jobs] for jobs in (1, 2))
    yield Figure(
        "An experiment on two cores: speed beside one", f"{time_ratio(one, two, rounds):.2f}×", "at least 1.8×"
    )
    for what, size, work in (("no work", 60, 0), ("50,000 turns of a loop", 30, 50_000)):
        one, two = ([install.rust_atomics(), "devstone", "HI", size, size, work, count] for count in (1, 2))
        label = f"`--threads 2` on DEVStone HI with {what} in each transition: speed beside one"
        yield Figure(label, f"{time_ratio(one, two, rounds):.2f}×")
    one, two = (run("tandem.xml", "--threads", count, jobs=5000) for count in (1, 2))
    yield Figure("`--threads 2` on the tandem line: speed beside one", f"{time_ratio(one, two, rounds):.2f}×")
    flat, protocol = (run("tandem.xml", "--engine", engine, jobs=100_000) for engine in ("flat", "protocol"))
    yield Figure(
        "The protocol engine on the tandem line: speed beside flat", f"{time_ratio(flat, protocol, rounds):.2f}×"
    )


def output(rounds: int) -> Iterator[Figure]:
    jobs = 200_000
    internal, external = transitions(run_once(run("tandem.xml", jobs=jobs)).report)
    command = [evtick(), "run", "tandem.xml", "--set", f"jobs={jobs}", "--format", "jsonl"]
    seconds = interleaved({"": command}, rounds, keep_output=False)[""].seconds
    # Each internal transition of this model sends one output.
    yield Figure("JSON Lines: records a second", f"{(2 * internal + external) / seconds / 1e6:.1f} M", "2 M")
    seconds = interleaved({"": run("tandem.xml", jobs=1)}, 10 * rounds)[""].seconds
    yield Figure("A small model: the whole process", f"{seconds * 1000:.1f} ms", "under 10 ms")


def large_chart(groups: int, size: int) -> str:
    """Compound states in a ring, each a ring of states with a short cut across it."""

    def state(group: int, at: int) -> str:
        targets = {"next": (at + 1) % (size - 1), **({"skip": (at + 4) % (size - 1)} if at % 3 == 0 else {})}
        moves = "".join(f'<transition event="{event}" target="s{group}_{to}"/>' for event, to in targets.items())
        return f'<state id="s{group}_{at}">{moves}</state>'

    def compound(group: int) -> str:
        inner = "".join(state(group, at) for at in range(size - 1))
        return f'<state id="g{group}"><transition event="leave" target="g{(group + 1) % groups}"/>{inner}</state>'

    return (
        f'<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0">{"".join(map(compound, range(groups)))}</scxml>'
    )


def tangled_chart(size: int) -> str:
    def state(at: int) -> str:
        moves = (f'<transition event="e{step}" target="s{(at * step + 1) % size}"/>' for step in (1, 7, 31))
        return f'<state id="s{at}">{"".join(moves)}</state>'

    return f'<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0">{"".join(map(state, range(size)))}</scxml>'


def views(rounds: int) -> Iterator[Figure]:
    work = folder("views")
    (work / "large.scxml").write_text(large_chart(groups=20, size=10))
    drawn = interleaved({"": [evtick(), "draw", work / "large.scxml", "-o", work / "large.svg"]}, rounds)[""]
    yield Figure("Drawing a chart of 200 nested states", f"{drawn.seconds:.2f} s", "under 1 s")
    (work / "tangled.scxml").write_text(tangled_chart(size=200))
    drawn = interleaved({"": [evtick(), "draw", work / "tangled.scxml", "-o", work / "tangled.svg"]}, rounds)[""]
    yield Figure("Drawing a chart of 200 states and 600 scattered transitions", f"{drawn.seconds:.2f} s", "under 1 s")
    run_once([evtick(), "report", "tandem.xml", "--set", "jobs=455000", "-o", work / "report.html"])
    yield Figure(
        "The report of 10 M transitions", f"{(work / 'report.html').stat().st_size / 1e6:.1f} MB", "under 20 MB"
    )


def pacing(_rounds: int) -> Iterator[Figure]:
    late = run_once([install.rust_atomics(), "lateness", 0.001, 10]).report
    measured = f"{late['median'] * 1000:.3f} ms (worst: {late['worst'] * 1000:.1f} ms)"
    yield Figure("Pacing 1,000 ticks a second for 10 s: median lateness", measured, "under 0.2 ms")
    yield Figure(
        "The same: lateness in the last second less that in the first", f"{late['drift'] * 1000:.3f} ms", "none"
    )
    idle = run_once([install.rust_atomics(), "lateness", 5, 5])
    yield Figure("Pacing an idle model for 5 s: processor time", f"{idle.cpu_seconds:.2f} s", "none")
