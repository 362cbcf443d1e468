"""Runs each release's `commands.txt` on the project and on the files that the release stored.

| A line that begins with | Is run | And promises |
|---|---|---|
| `evtick` | Always | The exit status, and the fields of what it prints and writes |
| `= evtick` | Always | Those, and the values that it prints as JSON |
| `> evtick` | Once, by the release itself | Nothing. What it writes is stored |

The release also stores a log of each of its examples. A log holds its model, so the examples are free to change.
"""

import itertools
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import fields
from promises import Promise

PROJECT = Path(__file__).with_name("project")
MODELS = (".toml", ".xml", ".scxml", ".uml", ".puml", ".mmd")


@contextmanager
def copy_of(*folders: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as copy:
        for folder in folders:
            shutil.copytree(folder, copy, dirs_exist_ok=True)
        yield Path(copy)


def _lines(release: Path, *marks: str) -> list[str]:
    return [line for line in (release / "commands.txt").read_text().splitlines() if line.startswith(marks)]


def _run(binary: Path, line: str, folder: Path) -> subprocess.CompletedProcess[str]:
    words = shlex.split(line.partition("evtick")[2])
    return subprocess.run([binary, *words], cwd=folder, input="", capture_output=True, text=True, timeout=300)


def _facts(binary: Path, line: str, folder: Path) -> Iterator[str]:
    done = _run(binary, line, folder)
    yield f"exits {done.returncode}"
    words = shlex.split(line)
    options = dict(itertools.pairwise(words))
    if options.get("--format") == "csv":
        yield from fields.of_csv(done.stdout)
    elif options.get("--format") in ("json", "jsonl") or (options.get("--to") == "perfetto" and "-o" not in words):
        yield from fields.of_json_text(done.stdout, with_values=line.startswith("="))
    elif options.get("--to") in ("routing", "tree") and done.stdout:
        yield from fields.of_xml(done.stdout)
    if "--junit" in options and (junit := folder / options["--junit"]).exists():
        yield from fields.of_xml(junit.read_text())
    if "--out" in options:
        out = folder / options["--out"]
        # A kept run that was not understood would be done again, and add a line.
        yield f"leaves {sum(len(file.read_bytes().splitlines()) for file in out.glob('runs-*.jsonl'))} runs"
        for file in [*out.glob("*.csv"), *out.glob("summary.json")]:
            read = fields.of_csv if file.suffix == ".csv" else fields.of_json_text
            yield from (f"{file.name} {fact}" for fact in read(file.read_text()))


def promises(binary: Path, release: Path) -> set[Promise]:
    with copy_of(PROJECT, release / "stored") as folder:
        logs = sorted(log.name for log in folder.glob("examples/*.evlog"))
        lines = _lines(release, "evtick", "=") + [f"evtick replay examples/{log} --quiet" for log in logs]
        return {(f"{release.name}: {line}", fact) for line in lines for fact in _facts(binary, line, folder)}


def store(binary: Path, release: Path, examples: Path) -> None:
    """Has the binary of a release write its stored files."""
    stored = release / "stored"
    shutil.rmtree(stored, ignore_errors=True)
    with copy_of(PROJECT) as folder:
        for line in _lines(release, ">"):
            if (done := _run(binary, line, folder)).returncode > 1:
                raise RuntimeError(f"`{line}` failed:\n{done.stderr}")
        shutil.copytree(folder, stored, ignore=lambda at, _: [it.name for it in PROJECT.iterdir() if at == str(folder)])
    (stored / "examples").mkdir()
    for model in sorted(file.relative_to(examples) for file in examples.rglob("*") if file.suffix in MODELS):
        if model.suffix != ".toml" and (examples / model.with_suffix(".toml")).exists():
            continue
        log = stored / "examples" / f"{'-'.join(model.parts)}.evlog"
        # The inputs that fit it may lie beside it. Some files are only pieces of a model, and get no log.
        tables = sorted((examples / model).parent.glob("*.csv")) if model.suffix != ".toml" else []
        for inputs in [*(["--input", str(table)] for table in tables), []]:
            line = shlex.join(["evtick", "run", str(model), *inputs, "--until", "100", "--quiet", "--log", str(log)])
            done = _run(binary, line, examples)
            if done.returncode == 0 and "\n0 transitions" not in done.stdout:
                break
            log.unlink(missing_ok=True)
