"""The command line of the benchmark."""

import argparse
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from . import figures, install, ordinary, publish, races, results, steps, verification
from .measure import Failure
from .results import Figure, Race, Results

Group = Callable[[int], Iterator[Race | Figure]]

# In the order of the tables.
IN_ORDER: list[Group] = [
    ordinary.ordinary,
    races.styles,
    races.tandem,
    races.devstone,
    races.ring,
    races.toggle,
    verification.verification,
    figures.notations,
    figures.compiler,
    steps.steps,
    figures.expectations,
    figures.formal,
    figures.memory,
    figures.scaling,
    figures.threads,
    figures.output,
    figures.views,
    figures.pacing,
]
GROUPS = {group.__name__: group for group in IN_ORDER}


def program(text: str) -> Path:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"there is no file {text}")
    return Path(text).resolve()


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Runs evtick beside its peers, and prints the ratios.")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"default: {' '.join(GROUPS)}")
    parser.add_argument("--rounds", type=int, default=5, help="runs of each command, of which the median counts")
    parser.add_argument("--update-docs", action="store_true", help="put the results in docs/; other groups keep theirs")
    parser.add_argument("--evtick", type=program, metavar="PATH", help="measure this binary, and do not build one")
    parser.add_argument("--rust", type=program, metavar="PATH", help="the same for the program in benches/workloads")
    options = parser.parse_args()
    if set(options.groups) - set(GROUPS):
        parser.error(f"the groups are {', '.join(GROUPS)}")
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    return options


def measure(group: Group, rounds: int) -> Results:
    rows = list(group(rounds))
    raced = [row for row in rows if isinstance(row, Race)]
    return Results(raced, [row for row in rows if isinstance(row, Figure)], rounds, results.this_machine())


def update_docs(name: str, latest: Results) -> None:
    kept = {**results.load(), name: latest}
    kept = {name: kept[name] for name in GROUPS if name in kept}
    results.save(kept)
    publish.update_docs(kept)


def main() -> int:
    options = parse_options()
    install.already_built.update(evtick=options.evtick, workloads=options.rust)
    install.evtick()
    names = options.groups or list(GROUPS)
    measured: dict[str, Results] = {}
    for name in names:
        print(f"measuring {name}", file=sys.stderr)
        try:
            measured[name] = measure(GROUPS[name], options.rounds)
        except Failure as failure:
            print(f"error: {failure}", file=sys.stderr)
            continue
        if options.update_docs:
            update_docs(name, measured[name])
    print(publish.tables(measured), end="")
    if options.update_docs and (missing := [name for name in GROUPS if name not in results.load()]):
        print(f"warning: the docs have no results yet for: {' '.join(missing)}", file=sys.stderr)
    if failed := [name for name in names if name not in measured]:
        print(f"error: these groups failed: {' '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0
