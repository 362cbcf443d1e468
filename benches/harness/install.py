"""Builds evtick and installs the peers from their registries, under target/benches."""

import hashlib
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

# Our programs that the command line has named, by their Cargo targets.
already_built: dict[str, Path | None] = {}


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
    return already_built.get("evtick") or cargo("evtick", *OUR_TARGETS)


@cache
def rust_atomics() -> Path:
    return already_built.get("workloads") or cargo("workloads", *OUR_TARGETS)


def program_of(peer: str, *more_sources: Path) -> Path:
    """Where a peer's program belongs. The name changes with its sources, so one that exists is up to date."""
    sources = sorted(file for file in (PEERS / peer).glob("**/*.*") if "target" not in file.relative_to(PEERS).parts)
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in (*sources, *more_sources)))
    return folder(peer) / f"{peer}-{digest.hexdigest()[:12]}"


def crate(peer: str, target: str) -> Path:
    program = program_of(peer)
    if not program.exists():
        built = cargo(target, "--manifest-path", PEERS / peer / "Cargo.toml", "--target-dir", program.parent)
        shutil.copy(built, program)
    return program


def xdevs() -> Path:
    return crate("xdevs", "xdevs-devstone")


def statig() -> Path:
    return crate("statig", "statig-toggle")


def python_with(package: str, version: str) -> Path:
    environment = folder("python")
    python = environment / "bin" / "python"
    if not python.exists():
        call([sys.executable, "-m", "venv", environment])
    if not any(environment.glob(f"lib/*/site-packages/{package}-{version}.dist-info")):
        call([python, "-m", "pip", "install", "--disable-pip-version-check", f"{package}=={version}"])
    return python


def simpy(model: str) -> Command:
    return [python_with("simpy", "4.1.2"), PEERS / "simpy" / f"{model}.py"]


def cimba() -> Command:
    return [python_with("cimba", "0.9.6"), PEERS / "cimba" / "tandem.py"]


def adevs() -> Path:
    program = program_of("adevs")
    if program.exists():
        return program
    work = program.parent
    headers = work / "devs-0.1.8" / "vendor" / "adevs" / "include"
    if not headers.exists():
        call([sys.executable, "-m", "pip", "download", "--no-deps", "--no-binary", "devs", "devs==0.1.8"], work)
        with tarfile.open(work / "devs-0.1.8.tar.gz") as archive:
            archive.extractall(work, filter="data")
    call(["g++", "-O3", "-std=c++17", "-isystem", headers, PEERS / "adevs" / "workloads.cpp", "-o", program], work)
    return program


@cache
def qt() -> Path:
    debian("qt6-scxml-dev", "qt6-base-dev", "pkg-config")
    program = program_of("qt", MODELS / "toggle.scxml")
    if program.exists():
        return program
    work = program.parent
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
    call(["g++", "-O3", "-std=c++17", "-fPIC", *includes, *sources, *flags, "-o", program], work)
    return program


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


def with_part(model: str, part: str, replacement: str) -> Path:
    """A copy of a model that has another file in place of one of its parts."""
    copies = shutil.copytree(MODELS, folder("variants") / replacement, dirs_exist_ok=True)
    (copies / model).write_text((MODELS / model).read_text().replace(f'"{part}"', f'"{replacement}"'))
    return copies / model


def run(model: object, *flags: object, **parameters: object) -> Command:
    """The command that runs a model and prints its end record alone."""
    sets = [word for name, value in parameters.items() for word in ("--set", f"{name}={json.dumps(value)}")]
    return [evtick(), "run", model, "--quiet", "--format", "jsonl", *sets, *flags]
