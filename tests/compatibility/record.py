#!/usr/bin/env python3
"""Writes down what a release promises: all that its sources and its binary offer, less what earlier ones promised."""

import argparse
import os
import subprocess
from pathlib import Path

import flags
import promises
import python_items
import routes
import rust_items
import rustdoc
from promises import RELEASES, ROOT, Promise

import commands


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--source", type=Path, default=ROOT, help="the release's checkout, if it is not this one")
    parser.add_argument("--binary", type=Path, help="its binary, if it is not the one that the tests build")
    arguments = parser.parse_args()
    source = arguments.source.resolve()
    workspace = rustdoc.describe(source)
    binary = (arguments.binary or Path(os.environ.get("CARGO_TARGET_DIR", source / "target"), "debug/evtick")).resolve()
    version = subprocess.run([binary, "--version"], check=True, capture_output=True, text=True).stdout.split()[-1]
    release = RELEASES / version
    if not (release / "commands.txt").exists():
        parser.error(f"write {release / 'commands.txt'} first, with commands that use what is new in {version}")
    earlier = promises.releases()[: promises.releases().index(release)]

    commands.store(binary, release, source / "examples")
    offered: dict[str, set[Promise]] = {
        "rust": rust_items.promises(workspace, under_every_path=False),
        "python": python_items.promises(source / "python/evtick"),
        "flags": flags.promises(binary),
        "commands": {promise for it in [*earlier, release] for promise in commands.promises(binary, it)},
        "routes": routes.promises(binary),
    }
    for area, found in offered.items():
        new = found - promises.standing(area, earlier)
        promises.write(release / f"{area}.tsv", new)
        print(f"{area}: {len(new)} new promises")


if __name__ == "__main__":
    main()
