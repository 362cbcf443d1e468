#!/usr/bin/env python3
"""Writes THIRD-PARTY-NOTICES.txt from the licence files of the crates that the binary and the wheel link.

It fails for a crate whose licence is not in ALLOWED. With --check it writes nothing, and also fails if the file is out
of date. It needs only cargo, and builds nothing.
"""

import argparse
import json
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NOTICES = ROOT / "THIRD-PARTY-NOTICES.txt"
MANIFESTS = [ROOT / "Cargo.toml", ROOT / "python/Cargo.toml"]

# The licences that ask for no more than a notice. Where a crate offers a choice, the first that fits is taken.
# Each has the pattern by which the name of a licence file shows that it is that one.
ALLOWED = {
    "Apache-2.0": r"apache(?!.*llvm)",
    "MIT": r"mit(?!-?0)",
    "Apache-2.0 WITH LLVM-exception": r"llvm",
    "BSD-2-Clause": r"bsd",
    "BSD-3-Clause": r"bsd",
    "ISC": r"isc",
    "Zlib": r"zlib",
    "BSL-1.0": r"boost",
    "Unicode-3.0": r"unicode",
    "0BSD": r"0bsd",
    "MIT-0": r"mit-?0",
    "CC0-1.0": r"cc0",
    "Unlicense": r"unlicense",
}
LICENCE_FILE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.I)
APACHE = re.compile(r"\s*Apache License\s+Version 2\.0.*END OF TERMS AND CONDITIONS", re.S)

# What a crate's own manifest does not tell.
REMARKS = {
    "libmimalloc-sys": "Holds mimalloc, under the MIT licence.",
    "rquickjs-sys": "Holds QuickJS-NG, under the MIT licence, with Unicode data under Unicode-3.0.",
    "zstd-sys": "Holds Zstandard, under BSD-3-Clause.",
}
# Zstandard offers the GPL as an alternative, and the WASI library is only for a target that evtick does not have.
UNUSED = ("zstd/COPYING", "vendor/wasi-libc/NOTICE.md")

PREFACE = """\
Third-party notices for evtick

evtick itself is under the MIT licence or Apache-2.0, at your choice. The `evtick` command and the Python package also
hold Rust's standard library (copyright The Rust Project Contributors, under the same choice) and, depending on the
platform and the features, the crates below. Each is used unchanged, and its source is published under its name and
version. Where a crate offers a choice of licences, the one that is named is the one taken.

This file is written by scripts/notices.py.
"""


@dataclass
class Crate:
    name: str
    version: str
    expression: str
    repository: str
    folder: Path
    has_foreign_code: bool


def cargo(*arguments: str | Path) -> str:
    return subprocess.run(["cargo", *arguments, "--quiet"], check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def linked_crates(options: list[str]) -> list[Crate]:
    """Those of any platform. Macros, build scripts and tests leave nothing of their own in a binary."""
    crates = {}
    for manifest in MANIFESTS:
        common = ["--manifest-path", str(manifest), "--all-features", *options]
        tree = cargo("tree", *common, "--target=all", "--edges=normal,no-proc-macro", "--prefix=none")
        linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
        for package in json.loads(cargo("metadata", *common, "--format-version=1"))["packages"]:
            name, version = package["name"], package["version"]
            if package["source"] and (name, f"v{version}") in linked:
                folder = Path(package["manifest_path"]).parent
                expression, repository = package["license"] or "", package["repository"] or ""
                crates[name, version] = Crate(name, version, expression, repository, folder, name.endswith("-sys"))
    return [crates[key] for key in sorted(crates)]


def alternatives(tokens: list[str]) -> list[set[str]]:
    """The sets of licences that satisfy an SPDX expression, whose tokens it takes up to a closing bracket."""
    done: list[set[str]] = []
    current: list[set[str]] = [set()]
    while tokens and (token := tokens.pop(0)) != ")":
        if token == "OR":
            done, current = done + current, [set()]
        elif token != "AND":
            options = alternatives(tokens) if token == "(" else [{token}]
            current = [before | option for before in current for option in options]
    return done + current


def choose(expression: str) -> list[str]:
    """The licences to take, or none if the expression cannot be satisfied from ALLOWED."""
    tokens = re.findall(r"[()]|[^\s()]+(?: WITH [^\s()]+)?", expression.replace("/", " OR "))
    order = list(ALLOWED)
    fitting = [sorted(option, key=order.index) for option in alternatives(tokens) if option <= ALLOWED.keys()]
    return min(fitting, key=lambda option: [order.index(licence) for licence in option], default=[])


def read(path: Path) -> str:
    text = "\n".join(line.rstrip() for line in path.read_text("utf-8", "replace").splitlines()).strip("\n")
    # Copies of the Apache licence differ only in layout and in the appendix on how to apply it.
    apache = APACHE.match(text)
    is_plain = apache and not re.search(r"exception|copyright +(\(c\) +|© +)?\d", text[apache.end() :], re.I)
    return read_own("LICENSE-APACHE") if is_plain else text


def read_own(name: str) -> str:
    return (ROOT / name).read_text("utf-8").strip("\n")


def texts(crate: Crate, chosen: list[str]) -> list[str]:
    def is_needed(path: Path) -> bool:
        named = [licence for licence, pattern in ALLOWED.items() if re.search(pattern, path.name, re.I)]
        return not path.as_posix().endswith(UNUSED) and (not named or any(licence in chosen for licence in named))

    paths = sorted(crate.folder.rglob("*") if crate.has_foreign_code else crate.folder.iterdir())
    paths = [path for path in paths if path.is_file() and LICENCE_FILE.match(path.name) and is_needed(path)]
    found = [read(path) for path in paths]
    if any(path.parent == crate.folder for path in paths):
        return found
    # The crate was published without its licence.
    if chosen in (["Apache-2.0"], ["Apache-2.0 WITH LLVM-exception"]):
        return [read_own("LICENSE-APACHE"), *found]
    if chosen == ["MIT"]:
        terms = read_own("LICENSE-MIT").partition("Permission is")
        return [f"Copyright (c) the authors of {crate.name}\n\n{terms[1]}{terms[2]}", *found]
    sys.exit(f"{crate.name} {crate.version} has no licence file for {crate.expression}")


def notices(crates: list[Crate]) -> str:
    numbered: dict[str, tuple[int, str]] = {}
    lines = []
    for crate in crates:
        chosen = choose(crate.expression)
        known = [
            numbered.setdefault(" ".join(text.split()), (len(numbered) + 1, text)) for text in texts(crate, chosen)
        ]
        references = ", ".join(str(number) for number in sorted({number for number, _ in known}))
        lines.append(f"{crate.name} {crate.version}: {' and '.join(chosen)}; text {references}")
        lines += [f"    {line}" for line in [crate.repository, *REMARKS.get(crate.name, "").splitlines()] if line]
    sections = [f"{f' Text {number} ':=^80}\n\n{text}\n" for number, text in numbered.values()]
    return "\n".join([PREFACE, *lines, "", *sections])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if the file is out of date")
    is_check = parser.parse_args().check
    crates = linked_crates(["--locked"] if is_check else [])
    if refused := [crate for crate in crates if not choose(crate.expression)]:
        listed = "".join(f"\n  {crate.name} {crate.version}: {crate.expression or 'none stated'}" for crate in refused)
        sys.exit(f"These crates have licences that are not in ALLOWED of {Path(__file__).name}:{listed}")
    text = notices(crates)
    if not is_check:
        NOTICES.write_text(text, "utf-8", newline="\n")
    elif not NOTICES.exists() or NOTICES.read_text("utf-8") != text:
        sys.exit(f"{NOTICES.name} is out of date: run scripts/notices.py")


if __name__ == "__main__":
    main()
