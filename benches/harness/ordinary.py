"""Models that are written without a thought for speed, each beside its twin in SimPy."""

import random
import shutil
import statistics
from collections.abc import Iterator, Mapping
from pathlib import Path

import tomllib

from . import install
from .measure import MODELS, interleaved, require
from .results import Race

# By what share of the twin's value each measure may differ. The two draw different random numbers.
SHOP = {"orders": 0.03, "lead_time": 0.08, "on_time": 0.04, "breakdowns": 0.07, "downtime": 0.04}
CALL_CENTRE = {"calls": 0.02, "lost": 0.1, "members_wait": 0.1, "others_wait": 0.1}
ELECTION = {"messages": 0.03, "terms": 0.15, "wins": 0.1, "time_led": 0.03}
EPIDEMIC = {"infections": 0.05, "ever_infected": 0.05, "ill": 0.05}

PEOPLE, CONTACTS = 50_000, 200_000


def epidemic_with_contacts() -> Path:
    """A copy of the model's folder, with a table of distinct contacts between people who are drawn at random."""
    copy = shutil.copytree(MODELS / "epidemic", install.folder("epidemic"), dirs_exist_ok=True)
    chance = random.Random(0)
    rows: dict[str, None] = {}
    while len(rows) < CONTACTS:
        one, other = chance.sample(range(PEOPLE), 2)
        rows[f"{one},{other}\n"] = None
    (copy / "contacts.csv").write_text("from,to\n" + "".join(rows))
    return copy


def beside_twin(what: str, folder: Path, tolerances: Mapping[str, float], rounds: int, *arguments: object) -> Race:
    scenario = folder / f"{folder.name}.toml"
    until = tomllib.loads(scenario.read_text())["until"]
    twin, ours = interleaved(
        {
            "twin": [*install.simpy(folder.name), until, *arguments],
            "ours": [install.evtick(), "experiment", scenario, "--jobs", 1, "--format", "json"],
        },
        rounds,
    ).values()
    for name, tolerance in tolerances.items():
        mean, expected = ours.report["points"][0]["measures"][name]["mean"], twin.report[name]
        is_close = mean is not None and abs(mean - expected) <= tolerance * expected
        require(is_close, f"{name} within {tolerance:.0%} of {expected:g}", ours)
    return Race(what, "SimPy", f"{twin.seconds:.1f} s", twin.seconds / ours.seconds, 10)


def ordinary(rounds: int) -> Iterator[Race]:
    epidemic = epidemic_with_contacts()
    races = [
        beside_twin("Machine shop", MODELS / "shop", SHOP, rounds),
        beside_twin("Call centre", MODELS / "call-centre", CALL_CENTRE, rounds),
        beside_twin("Election among 50 nodes", MODELS / "election", ELECTION, rounds),
        beside_twin(f"Epidemic among {PEOPLE:,}", epidemic, EPIDEMIC, rounds, PEOPLE, epidemic / "contacts.csv"),
    ]
    yield from races
    yield Race("Those four: geometric mean", "SimPy", "", statistics.geometric_mean(race.chart for race in races), 20)
