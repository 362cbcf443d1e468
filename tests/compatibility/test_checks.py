"""The checks notice each kind of break, and let compatible changes pass."""

from pathlib import Path

import fields
import flags
import promises
import pytest
import python_items
import rust_items
import rustdoc
from promises import Promise
from test_promises import BINARY

import commands

# A module's name, and what it holds before and after.
RUST = {
    "broken_removed": ("pub fn f() {}", "fn f() {}"),
    "broken_hidden": ("pub fn f() {}", "#[doc(hidden)] pub fn f() {}"),
    "broken_argument": ("pub fn f(_: u32) {}", "pub fn f(_: u64) {}"),
    "broken_bound": ("pub fn f<T>(_: T) {}", "pub fn f<T>(_: T) where T: Send {}"),
    "broken_const": ("pub const fn f() {}", "pub fn f() {}"),
    "broken_gated": ("pub fn f() {}", '#[cfg(feature = "more")] pub fn f() {}'),
    "broken_receiver": ("pub struct S; impl S { pub fn f(&self) {} }", "pub struct S; impl S { pub fn f(self) {} }"),
    "broken_send": ("pub struct S(u8);", "pub struct S(std::rc::Rc<u8>);"),
    "broken_derive": ("#[derive(Clone)] pub struct S;", "pub struct S;"),
    "broken_field": ("pub struct S { pub a: u8 }", "pub struct S { pub a: u8, b: u8 }"),
    "broken_field_type": ("pub struct S(pub u8, u8);", "pub struct S(pub i8, u8);"),
    "broken_variant": ("pub enum E { A }", "pub enum E { A, #[doc(hidden)] B }"),
    "broken_variant_field": ("pub enum E { A { a: u8 } }", "pub enum E { A { a: u8, b: u8 } }"),
    "broken_required": ("pub trait T { fn f(&self) {} }", "pub trait T { fn f(&self); }"),
    "broken_hidden_required": ("pub trait T {}", "pub trait T { #[doc(hidden)] fn f(&self); }"),
    "broken_dyn": ("pub trait T {}", "pub trait T { fn f<A>(&self) {} }"),
    "broken_second_path": ("pub struct S; pub use S as Z;", "pub struct S;"),
    "kept_moved": (
        "pub struct S; pub fn f(_: S) {}",
        "mod m { pub struct S; } pub use m::*; pub use m::S as A; pub fn f(_renamed: m::S) {}",
    ),
    "kept_alias": ("pub fn f(_: Option<u8>) {}", "pub type A<T = u8> = Option<T>; pub fn f(_: A) {}"),
    "kept_default": ("pub trait T { fn f(&self); }", "pub trait T { fn f(&self) {} fn g(&self) {} }"),
    "kept_grown": ("#[non_exhaustive] pub enum E { A }", "#[non_exhaustive] #[derive(Debug)] pub enum E { A, B }"),
    "kept_ungated": ('#[cfg(feature = "more")] pub fn f() {}', "pub const fn f() {}"),
}


def test_changes_to_a_crate(tmp_path: Path) -> None:
    def listed(side: int, features: dict[str, list[str]]) -> set[Promise]:
        (tmp_path / "lib.rs").write_text("".join(f"pub mod {name} {{ {it[side]} }}\n" for name, it in RUST.items()))
        target = {"kind": ["lib"], "name": "sample", "edition": "2024", "src_path": "lib.rs"}
        package = {"name": "sample", "version": "1.0.0", "description": "", "targets": [target]}
        package["manifest_path"] = str(tmp_path / "Cargo.toml")
        whole, bare = ({"sample": rustdoc.describe_crate(package, on, {})} for on in (["more"], []))
        return rust_items.promises(rustdoc.Workspace({"sample": features}, whole, bare), under_every_path=bool(side))

    broken = promises.broken(listed(0, {"default": ["more"], "more": []}), listed(1, {"default": [], "more": []}))
    assert broken.pop(0) == "sample, feature default has lost `turns on more`"
    assert {line.split("::")[1] for line in broken} == {name for name in RUST if name.startswith("broken")}


@pytest.mark.parametrize(
    ("after", "is_broken"),
    [
        ("def g(a: int, b: str = '', *, c: int = 1) -> int: ...", True),
        ("def f(b: str, a: int, *, c: int = 1) -> int: ...", True),
        ("def f(a: int, *, b: str = '', c: int = 1) -> int: ...", True),
        ("def f(a: int, b: str = '', *, c: int = 2) -> int: ...", True),
        ("def f(a: int, b: str = '', *, c: int = 1, d: int) -> int: ...", True),
        ("def f(a: int, b: str = '', *, c: int = 1) -> int | None: ...", True),
        ("def f(a: int | None = None, b: str = '', c: int = 1, *, d: int = 0) -> int: ...", False),
    ],
)
def test_changes_to_a_python_function(tmp_path: Path, after: str, is_broken: bool) -> None:
    def listed(source: str) -> set[Promise]:
        (tmp_path / "__init__.py").write_text("from ._inner import f\n__all__ = ['f']")
        (tmp_path / "_inner.py").write_text(source)
        return python_items.promises(tmp_path)

    before = listed("def f(a: int, b: str = '', *, c: int = 1) -> int: ...")
    assert bool(promises.broken(before, listed(after))) == is_broken


HELP = """Usage: evtick go [OPTIONS] <MODEL>

Arguments:
  <MODEL>  A model

Options:
      --format <FORMAT>  How [default: text] [possible values: text, json]
  -q, --quiet            Less
"""


@pytest.mark.parametrize(
    ("old", "new", "is_broken"),
    [
        ("--quiet", "--silent", True),
        ("-q,", "   ", True),
        ("--quiet", "--quiet <N>", True),
        ("text, json", "text", True),
        ("default: text", "default: json", True),
        ("[OPTIONS]", "[OPTIONS] --format <FORMAT>", True),
        ("<MODEL>", "[MODEL]...", False),
        ("text, json", "csv, text, json", False),
    ],
)
def test_changes_to_flags(old: str, new: str, is_broken: bool) -> None:
    before, after = (set(flags.of_help("evtick go", text)) for text in (HELP, HELP.replace(old, new)))
    assert bool(promises.broken(before, after)) == is_broken


def test_changes_to_fields() -> None:
    before = '{"kind": "log", "t": 1, "all": [{"a": null}]} {"kind": "end", "t": 2}'
    for old, new in [('"t": 2', '"time": 2'), ('"t": 1', '"t": "1"'), ('"a"', '"b"'), ("log", "note")]:
        assert set(fields.of_json_text(before)) - set(fields.of_json_text(before.replace(old, new)))


def test_a_stored_run_that_is_not_understood(tmp_path: Path) -> None:
    first = promises.releases()[0]
    line = "= evtick experiment sweep.toml --out half --format json"
    with commands.copy_of(first) as copy:
        (release := tmp_path / first.name).symlink_to(copy)
        (release / "commands.txt").write_text(line)
        for log in release.glob("stored/examples/*"):
            log.unlink()
        (runs,) = release.glob("stored/half/runs-*")
        runs.write_text(runs.read_text().replace("checksum", "check", 1))
        promised = {promise for promise in promises.standing("commands", [first]) if promise[0].endswith(line)}
        (broken,) = promises.broken(promised, commands.promises(BINARY, release))
    assert "has lost `leaves 6 runs`" in broken
