"""All that a release has promised still holds. `EVTICK` names the binary."""

import os
from pathlib import Path

import flags
import promises
import python_items
import routes
import rust_items
import rustdoc
from promises import ROOT, Promise

import commands

BINARY = Path(os.environ.get("EVTICK", ROOT / "target/debug/evtick")).resolve()


def require(area: str, offered: set[Promise]) -> None:
    promised = promises.standing(area, promises.releases())
    assert promised
    broken = promises.broken(promised, offered)
    if broken:
        raise AssertionError("\n".join(["promises are broken:", *broken]))


def test_the_items_and_features_of_the_crates() -> None:
    require("rust", rust_items.promises(rustdoc.describe(ROOT), under_every_path=True))


def test_the_names_of_the_python_package() -> None:
    require("python", python_items.promises(ROOT / "python/evtick"))


def test_the_commands_and_their_flags() -> None:
    require("flags", flags.promises(BINARY))


def test_exit_statuses_fields_and_stored_files() -> None:
    recorded = [release for release in promises.releases() if (release / "stored").exists()]
    require("commands", {promise for release in recorded for promise in commands.promises(BINARY, release)})


def test_the_routes_of_the_debugger() -> None:
    require("routes", routes.promises(BINARY))
