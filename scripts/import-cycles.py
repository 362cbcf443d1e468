#!/usr/bin/env python3
"""Fails if Rust files of one crate import each other in a circle.

A file depends on the file that defines an item which it names, through however many re-exports. To declare a module
or re-export an item is no dependency, and neither is anything in a test module. Methods are not followed, so the
`impl` blocks of one type may lie in several files. Items that a macro defines are not seen.

Usage: scripts/import-cycles.py [CRATE_FOLDER...]
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# The circles that are right as they are, because the things in them are defined by each other.
RECURSIVE = [
    # A model makes atomics, and an atomic adds models through its context, whose workspace records them.
    r"runtime/src/(atomic|context|engine/(focus|outcome|simulator|workspace)"
    r"|model/(coupled|drawing|mod|rules|translation))\.rs",
    # A resolution asks the probe about a time that is being explored, which works it out in that resolution.
    r"runtime/src/(resolution|exploration/clock)\.rs",
    # A chart holds states, and a state holds the charts that it invokes.
    r"statecharts/src/(chart|document)\.rs",
    # Instructions point to primitives. Those, the built-in functions and machine code call back into the interpreter,
    # which runs a program's instructions and borrows from QuickJS.
    r"script/src/(program|native/(ir|realm|routine|state|view|(builtins|jit|vm)/\w+)"
    r"|quickjs/(borrowed|environment|instance))\.rs",
]

TOKEN = re.compile(
    r"""(?://[^\n]* | /\*.*?\*/ | b?r(\#*)".*?"\1 | b?"(?:\\.|[^"\\])*" | b?'(?:\\.[^']*|[^'\\])')
      | (\w+ | :: | \S)""",
    re.VERBOSE | re.DOTALL,
)
TEST_ONLY = ["#", "[", "cfg", "(", "test", ")", "]"]

Names = tuple[str, ...]
Graph = dict[str, dict[str, set[str]]]


@dataclass(eq=False)
class Module:
    file: Path
    parent: "Module | None"
    children: dict[str, "Module"] = field(default_factory=dict)
    imports: dict[str, Names] = field(default_factory=dict)
    globs: list[Names] = field(default_factory=list)
    defined: set[str] = field(default_factory=set)
    named: set[Names] = field(default_factory=set)

    def walk(self) -> Iterator["Module"]:
        yield self
        for child in self.children.values():
            yield from child.walk()


def end_of_item(tokens: list[str], start: int) -> int:
    """The index after the `;` or the block that ends the item at `start`."""
    depth = 0
    for index in range(start, len(tokens)):
        token = tokens[index]
        depth += (token in "{[(") - (token in "}])")
        if depth < 0:
            return index
        if depth == 0 and token in ";}":
            return index + 1
    return len(tokens)


def use_tree(tokens: list[str]) -> Iterator[tuple[str, Names]]:
    """Each name that a `use` binds, with its path."""
    prefixes: list[Names] = [()]
    path: Names = ()
    alias = None
    for previous, token in zip(["use", *tokens], tokens, strict=False):
        if token == "{":
            prefixes.append(path)
        elif token in ",};":
            if previous not in ",}":
                path = path[:-1] if path[-1] == "self" else path
                yield alias or path[-1], path
            if token == "}":
                prefixes.pop()
            path, alias = prefixes[-1], None
        elif previous == "as":
            alias = token
        elif token not in ("::", "as"):
            path += (token,)


def read(file: Path, parent: Module | None = None) -> Module:
    module = Module(file, parent)
    folder = file.parent if file.stem in ("lib", "mod") else file.with_suffix("")
    tokens = [token for _, token in TOKEN.findall(file.read_text(encoding="utf-8")) if token]
    index = depth = 0
    while index < len(tokens):
        token, previous, following = tokens[index], tokens[index - 1], tokens[index + 1 : index + 3]
        end = index + 1
        if tokens[index : index + len(TEST_ONLY)] == TEST_ONLY:
            end = end_of_item(tokens, index)
        elif token == "use" and following[0] != "<":
            end = tokens.index(";", index) + 1
            for name, path in use_tree(tokens[index + 1 : end]):
                if name == "*":
                    module.globs.append(path[:-1])
                else:
                    module.imports[name] = path
                    # A trait is imported for its methods, and never named again.
                    if previous not in ("pub", ")") and name[0].isupper():
                        module.named.add(path)
        elif token == "mod" and following[1] == ";":
            end = index + 3
            for child in (folder / f"{following[0]}.rs", folder / following[0] / "mod.rs"):
                if child.exists():
                    module.children[following[0]] = read(child, module)
        elif token.isidentifier() and previous != "." and tokens[index - 2 : index] != ["pub", "("]:
            while tokens[end : end + 1] == ["::"] and tokens[end + 1].isidentifier():
                end += 2
            if previous in ("fn", "struct", "enum", "trait", "type", "const", "static", "mod"):
                module.defined |= {token} if depth == 0 else set()
            elif previous != "::" and (end > index + 1 or token[0].isupper() or following[:1] != [":"]):
                module.named.add(tuple(tokens[index:end:2]))
        depth += (token == "{") - (token == "}")
        index = end
    return module


def resolve(module: Module, path: Names, seen: frozenset[tuple[Module, str]]) -> tuple[Module, str] | None:
    """The module that defines what `path` names, and its name there, which is empty for the module itself."""
    if not path:
        return module, ""
    first, rest = path[0], path[1:]
    if first == "crate" and module.parent:
        return resolve(module.parent, path, seen)
    if first in ("crate", "self"):
        return resolve(module, rest, seen)
    if first == "super":
        return resolve(module.parent, rest, seen) if module.parent else None
    if first in module.children and (rest or first not in module.imports.keys() | module.defined):
        return resolve(module.children[first], rest, seen)
    if first in module.defined:
        return module, first
    if (module, first) in seen:
        return None
    seen |= {(module, first)}
    if first in module.imports:
        return resolve(module, module.imports[first] + rest, seen)
    for glob in module.globs:
        source = resolve(module, glob, seen)
        if source and not source[1] and (found := resolve(source[0], path, seen)):
            return found
    return None


def dependencies(crate: Module) -> Graph:
    graph: Graph = {}
    for module in crate.walk():
        edges = graph[module.file.relative_to(ROOT).as_posix()] = {}
        for path in module.named:
            found = resolve(module, path, frozenset())
            if found and found[1] and found[0] is not module:
                edges.setdefault(found[0].file.relative_to(ROOT).as_posix(), set()).add(found[1])
    return graph


def circles(graph: Graph) -> set[frozenset[str]]:
    """The strongly connected components of more than one file."""
    reach: dict[str, set[str]] = {}
    for start in graph:
        reached: set[str] = set()
        waiting = [start]
        while waiting:
            new = graph[waiting.pop()].keys() - reached
            reached |= new
            waiting += new
        reach[start] = reached
    return {frozenset(other for other in reach[file] if file in reach[other]) for file in graph} - {frozenset()}


def main() -> int:
    roots = [ROOT / folder / "src/lib.rs" for folder in sys.argv[1:]]
    count = 0
    for root in roots or sorted([ROOT / "src/lib.rs", *ROOT.glob("*/src/lib.rs")]):
        graph = dependencies(read(root))
        for circle in sorted(circles(graph), key=min):
            if any(all(re.fullmatch(files, file) for file in circle) for files in RECURSIVE):
                continue
            count += 1
            print(f"These {len(circle)} files import each other in a circle:")
            for file in sorted(circle):
                for other in sorted(circle & graph[file].keys()):
                    print(f"  {file} takes {', '.join(sorted(graph[file][other]))} from {other}")
    if count:
        print("Move what the files of a circle share to a file that needs none of them.")
    return int(count > 0)


if __name__ == "__main__":
    sys.exit(main())
