"""What a release has promised, as facts about subjects, and the files that hold them.

A line of such a file is a subject and its facts, with tabs between them.
"""

from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RELEASES = ROOT / "tests/compatibility/releases"

Promise = tuple[str, str]

NEEDS = "needs: "


def needs(names: Iterable[str]) -> str:
    """The fact that a user has to supply these and no more. It still holds when fewer are needed."""
    return NEEDS + (", ".join(sorted(names)) or "nothing")


def _needed(fact: str) -> set[str]:
    return set(fact.removeprefix(NEEDS).split(", ")) - {"nothing"}


def by_subject(promises: Iterable[Promise]) -> dict[str, list[str]]:
    facts: dict[str, list[str]] = {}
    for subject, fact in sorted(promises):
        facts.setdefault(subject, []).append(fact)
    return facts


def broken(promised: set[Promise], kept: set[Promise]) -> list[str]:
    """A line for each subject of which something was promised that does not hold."""
    today = by_subject(kept)

    def needs_no_more(subject: str, fact: str) -> bool:
        now = [other for other in today.get(subject, []) if other.startswith(NEEDS)]
        return fact.startswith(NEEDS) and any(_needed(other) <= _needed(fact) for other in now)

    lines = []
    for subject, lost in by_subject(promise for promise in promised - kept if not needs_no_more(*promise)).items():
        gained = [fact for fact in today.get(subject, []) if (subject, fact) not in promised][: len(lost) + 2]
        instead = f"; new is `{'`, `'.join(gained)}`" if gained else ""
        lines.append(f"{subject} has lost `{'`, `'.join(lost)}`{instead}" if subject in today else f"{subject} is gone")
    return lines


def read(file: Path) -> set[Promise]:
    lines = file.read_text(encoding="utf-8").splitlines() if file.exists() else []
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {(subject, fact) for subject, *facts in rows for fact in facts}


def write(file: Path, promises: set[Promise]) -> None:
    lines = ("\t".join([subject, *facts]) + "\n" for subject, facts in by_subject(promises).items())
    file.write_text("".join(lines), encoding="utf-8")


def releases() -> list[Path]:
    """The folder of each release, oldest first."""
    return sorted(RELEASES.glob("*.*.*"), key=lambda folder: [int(number) for number in folder.name.split(".")])


def standing(area: str, folders: Iterable[Path]) -> set[Promise]:
    """What these releases promised in an area, less what they withdrew as a wrong result."""
    promised: set[Promise] = set()
    for folder in folders:
        promised = (promised - read(folder / "corrected.tsv")) | read(folder / f"{area}.tsv")
    return promised
