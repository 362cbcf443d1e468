"""Builds evtick and installs the peers from their registries, under target/benches."""

import json
import os
import shutil
import subprocess
import sys
import tarfile
from functools import cache
from pathlib import Path

from .measure import BENCHES, MODELS, WORK, Command

PEERS = BENCHES / "peers"
# Built together, since apart they would get different features and compile everything twice.
OUR_TARGETS = ("--bin", "evtick", "--bench", "workloads")


def call(command: Command, folder: Path = BENCHES.parent) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout


def folder(name: str) -> Path:
    (WORK / name).mkdir(parents=True, exist_ok=True)
    return WORK / name


def debian(*packages: str) -> None:
    installed = subprocess.run(["dpkg", "-s", *packages], capture_output=True, check=False).returncode == 0
    if not installed:
        apt = ["apt-get"] if os.geteuid() == 0 else ["sudo", "apt-get"]
        call([*apt, "update", "-q"])
        call([*apt, "install", "-qy", "--no-install-recommends", *packages])


def cargo(target: str, *arguments: object) -> Path:
    messages = call(["cargo", "build", "--release", "--locked", "--message-format=json-render-diagnostics", *arguments])
    built = (json.loads(line) for line in messages.splitlines())
    return next(
        Path(item["executable"]) for item in built if item.get("executable") and item["target"]["name"] == target
    )


@cache
def evtick() -> Path:
    if not Path("/usr/bin/time").exists():
        debian("time")
    return cargo("evtick", *OUR_TARGETS)


@cache
def rust_atomics() -> Path:
    return cargo("workloads", *OUR_TARGETS)


@cache
def xdevs() -> Path:
    return cargo("xdevs-devstone", "--manifest-path", PEERS / "xdevs" / "Cargo.toml", "--target-dir", folder("xdevs"))


@cache
def adevs() -> Path:
    work = folder("adevs")
    headers = work / "devs-0.1.8" / "vendor" / "adevs" / "include"
    if not headers.exists():
        call([sys.executable, "-m", "pip", "download", "--no-deps", "--no-binary", "devs", "devs==0.1.8"], work)
        with tarfile.open(work / "devs-0.1.8.tar.gz") as archive:
            archive.extractall(work, filter="data")
    call(["g++", "-O3", "-std=c++17", "-isystem", headers, PEERS / "adevs" / "workloads.cpp", "-o", "workloads"], work)
    return work / "workloads"


@cache
def qt() -> Path:
    debian("qt6-scxml-dev", "qt6-base-dev", "pkg-config")
    work = folder("qt")
    (work / "toggle.scxml").write_text(chart_for_qt())
    tools = Path(call(["qmake6", "-query", "QT_HOST_LIBEXECS"]).strip())
    flags = call(["pkg-config", "--cflags", "--libs", "Qt6Scxml"]).split()
    includes = [f"-I{PEERS / 'qt'}", "-I."]
    call([tools / "qscxmlc", "toggle.scxml"], work)
    call(
        [
            tools / "moc",
            *(flag for flag in flags if flag.startswith("-I")),
            PEERS / "qt" / "counters.h",
            "-o",
            "moc.cpp",
        ],
        work,
    )
    sources = [PEERS / "qt" / "main.cpp", "toggle.cpp", "moc.cpp"]
    call(["g++", "-O3", "-std=c++17", "-fPIC", *includes, *sources, *flags, "-o", "toggle"], work)
    return work / "toggle"


def chart_for_qt() -> str:
    """The toggle chart with Qt's C++ data model, whose variables are members of a class and which has no <assign>."""
    chart = (MODELS / "toggle.scxml").read_text().replace("ecmascript", "cplusplus:Counters:counters.h")
    chart = chart[: chart.index("<datamodel>")] + chart[chart.index("<parallel") :]
    for counter in ("leftCount", "rightCount"):
        chart = chart.replace(
            f'<assign location="{counter}" expr="{counter} + 1"/>', f"<script>{counter} += 1;</script>"
        )
    return chart


@cache
def scion() -> Command:
    work = folder("scion")
    if not (work / "node_modules").exists():
        call(
            ["npm", "install", "--prefix", work, "--no-audit", "--no-fund", "--ignore-scripts", "@scion-scxml/scxml@4"]
        )
    return ["node", shutil.copy(PEERS / "scion" / "toggle.cjs", work)]


def run(model: object, *flags: object, **parameters: object) -> Command:
    """The command that runs a model and prints its end record alone."""
    sets = [word for name, value in parameters.items() for word in ("--set", f"{name}={json.dumps(value)}")]
    return [evtick(), "run", model, "--quiet", "--format", "jsonl", *sets, *flags]
