"""`evtick verify` beside spin, on two-phase commit."""

from collections.abc import Iterator

from . import install
from .measure import Command, Sample, interleaved, require
from .results import Figure, Race


def states_of(managers: int) -> int:
    """While votes are collected each manager is in one of 4 cases, after an abort in 6, and after a commit in 2."""
    return int(4**managers + 6**managers + 2**managers)


def race(scenario: str, managers: int, rounds: int) -> dict[str, Sample]:
    install.debian("spin", "gcc")
    verify: Command = [install.evtick(), "verify", scenario, "--set", f"managers={managers}", "--format", "json"]
    samples = interleaved(
        {
            "spin": [install.PEERS / "spin" / "verify.sh", install.folder("spin"), managers],
            "all cores": verify,
            "one core": [*verify, "--jobs", 1],
        },
        rounds,
    )
    for sample in samples.values():
        is_right = sample.report["states"] == states_of(managers) and not sample.report.get("errors")
        require(is_right, f"{states_of(managers)} states and no failure", sample)
    return samples


def verification(rounds: int) -> Iterator[Race | Figure]:
    for style, scenario, managers, target in (
        ("parts", "commit.toml", 8, 0.5),
        ("one chart", "commit-in-one.toml", 6, None),
    ):
        spin, ours, alone = race(scenario, managers, rounds).values()
        what, states = f"Verifying two-phase commit as {style}", states_of(managers)
        yield Race(f"{what}, {states:,} states", "spin", f"{spin.seconds:.1f} s", spin.seconds / ours.seconds, target)
        yield Figure(
            f"{what}: peak bytes for each state", f"{ours.peak_bytes / states:.0f}", "at most 200" if target else ""
        )
        yield Figure(f"{what}: speed on all cores beside one", f"{alone.seconds / ours.seconds:.2f}×")
