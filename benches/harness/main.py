"""The command line of the benchmark."""

import argparse
import sys

from . import figures, install, publish, races

RACES = {group.__name__: group for group in (races.devstone, races.tandem, races.ring, races.toggle)}
FIGURES = {
    group.__name__: group
    for group in (
        figures.notations,
        figures.formal,
        figures.memory,
        figures.scaling,
        figures.threads,
        figures.output,
        figures.views,
        figures.pacing,
    )
}


def main() -> int:
    names = [*RACES, *FIGURES]
    parser = argparse.ArgumentParser(description="Runs evtick beside its peers, and prints the ratios.")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"default: {' '.join(names)}")
    parser.add_argument("--rounds", type=int, default=5, help="runs of each command, of which the median counts")
    parser.add_argument("--update-docs", action="store_true", help="put the results of all groups in docs/")
    options = parser.parse_args()
    if set(options.groups) - set(names) or (options.update_docs and options.groups):
        parser.error(f"the groups are {', '.join(names)}; --update-docs runs them all")

    install.evtick()
    raced: list[races.Race] = []
    measured: list[figures.Figure] = []
    for name in options.groups or names:
        print(f"measuring {name}", file=sys.stderr)
        if name in RACES:
            raced += RACES[name](options.rounds)
        else:
            measured += FIGURES[name](options.rounds)
    results = publish.tables(raced, measured, options.rounds)
    print(results, end="")
    if options.update_docs:
        publish.update_docs(raced, results)
    return 0
