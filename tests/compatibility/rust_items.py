"""The public items of the crates, and their features."""

from collections.abc import Iterator
from dataclasses import replace

from promises import Promise, needs
from rustdoc import Json, Workspace
from signatures import Crates, Writer, tagged

# The compiler implements these, and no stable program can name them.
UNSTABLE_TRAITS = ("Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin")
UNEXPORTED = "(not exported)"


def _is_hidden(item: Json) -> bool:
    return any("doc(hidden)" in str(attribute) for attribute in item["attrs"])


def _is_exhaustive(item: Json) -> bool:
    return "non_exhaustive" not in item["attrs"]


class _Lister:
    def __init__(self, crates: dict[str, Json]) -> None:
        self.crates = Crates(crates)
        self.mentioned: set[tuple[str, int]] = set()
        self.paths: dict[tuple[str, int], list[str]] = {}
        for name, crate in crates.items():
            if not _is_hidden(root := crate["index"][str(crate["root"])]):
                self._visit(name, name, root)

    def _item(self, crate: str, key: int) -> Json:
        return self.crates.crates[crate]["index"][str(key)]

    def _shown(self, crate: str, keys: Json) -> list[Json]:
        items = (self._item(crate, key) for key in keys if key is not None)
        return [item for item in items if not _is_hidden(item)]

    def _exports(self, crate: str, module: Json) -> Iterator[tuple[str, str, Json]]:
        for item in self._shown(crate, module["inner"]["module"]["items"]):
            kind, inner = tagged(item["inner"])
            if kind != "use":
                yield item["name"], crate, item
            elif (found := self.crates.find(crate, inner["id"])) is None:
                yield inner["name"], crate, item
            elif inner["is_glob"]:
                yield from self._exports(*found)
            elif not _is_hidden(found[1]):
                yield inner["name"], *found

    def _visit(self, path: str, crate: str, item: Json) -> None:
        self.paths.setdefault((crate, item["id"]), []).append(path)
        if "module" in item["inner"]:
            for name, home, member in self._exports(crate, item):
                self._visit(f"{path}::{name}", home, member)

    def list(self, under_every_path: bool) -> Iterator[Promise]:
        for (crate, key), paths in self.paths.items():
            paths.sort(key=lambda path: (not path.startswith(f"{crate}::"), path.count("::"), path))
            for path in paths if under_every_path else paths[:1]:
                yield from self._describe(path, crate, self._item(crate, key))
                yield from ((path, f"also {other}") for other in paths if other != path)
        # A program can use a value whose type it cannot name.
        described = set() if under_every_path else set(self.paths)
        while waiting := self.mentioned - described:
            described |= waiting
            for crate, key in waiting:
                item = self._item(crate, key)
                if not _is_hidden(item):
                    yield from self._describe(f"{UNEXPORTED} {item['name']}", crate, item)

    def _describe(self, path: str, crate: str, item: Json, owner: str = "Self", scope: str = "") -> Iterator[Promise]:
        writer = Writer(self.crates, crate, self.mentioned, {"Self": owner})
        kind, inner = tagged(item["inner"])
        match kind:
            case "function":
                yield path, scope + writer.function(inner)
                if inner["header"]["is_const"]:
                    yield path, "const"
            case "constant" | "assoc_const" | "static":
                yield path, f"{kind.removeprefix('assoc_')} {writer.type(inner['type'])}"
            case "type_alias":
                yield path, f"type{writer.generics(inner['generics'])} = {writer.type(inner['type'])}"
            case "assoc_type":
                yield path, f"type: {writer.bounds(inner['bounds'])}"
            case "struct" | "enum":
                yield path, kind + writer.generics(inner["generics"])
                yield from (self._fields if kind == "struct" else self._variants)(path, writer, item)
                for block in self._shown(crate, inner["impls"]):
                    yield from self._implementation(path, writer, item, block["inner"]["impl"])
            case "trait":
                yield from self._trait(path, writer, item)
            case "use":
                yield path, f"is {inner['source']}"
            case _:
                yield path, kind

    def _fields(self, path: str, writer: Writer, item: Json) -> Iterator[Promise]:
        """Those of a struct or a variant."""
        form, inner = tagged(tagged(item["inner"])[1]["kind"])
        keys, has_private = (
            (inner["fields"], inner["has_stripped_fields"]) if isinstance(inner, dict) else (inner, False)
        )
        fields = self._shown(writer.crate, keys or [])
        yield from ((path, f".{it['name']}: {writer.type(it['inner']['struct_field'])}") for it in fields)
        if _is_exhaustive(item) and not has_private and len(fields) == len(keys or []):
            names = ", ".join(sorted(it["name"] for it in fields))
            yield (
                path,
                "built bare" if keys is None else f"built as ({names})" if form == "tuple" else f"built as {{{names}}}",
            )

    def _variants(self, path: str, writer: Writer, item: Json) -> Iterator[Promise]:
        variants = [self._item(writer.crate, key) for key in item["inner"]["enum"]["variants"]]
        can_be_cast = all(it["inner"]["variant"]["kind"] == "plain" for it in variants)
        number = -1
        for variant in variants:
            given = variant["inner"]["variant"]["discriminant"]
            number = int(given["value"]) if given else number + 1
            if not _is_hidden(variant):
                subject = f"{path}::{variant['name']}"
                yield subject, f"variant {number}" if can_be_cast else "variant"
                yield from self._fields(subject, writer, variant)
        if _is_exhaustive(item):
            yield path, "matched by " + ", ".join(sorted(it["name"] for it in variants))

    def _trait(self, path: str, writer: Writer, item: Json) -> Iterator[Promise]:
        trait = item["inner"]["trait"]
        yield path, f"trait{writer.generics(trait['generics'])}: {writer.bounds(trait['bounds'])}".removesuffix(": ")
        if trait["is_dyn_compatible"]:
            yield path, "dyn"
        # Hidden ones count too, since an implementation cannot do without them.
        members = [
            (it["name"], *tagged(it["inner"])) for it in (self._item(writer.crate, key) for key in trait["items"])
        ]
        default = {"function": "has_body", "assoc_const": "value", "assoc_type": "type"}
        yield path, needs(name for name, kind, inner in members if not inner[default[kind]])
        for member in self._shown(writer.crate, trait["items"]):
            yield from self._describe(f"{path}::{member['name']}", writer.crate, member)
        for block in (it["inner"]["impl"] for it in self._shown(writer.crate, trait["implementations"])):
            implementer = self.crates.find(writer.crate, block["for"].get("resolved_path", {}).get("id"))
            if not block["blanket_impl"] and not (implementer and _is_hidden(implementer[1])):
                yield path, f"impl{writer.generics(block['generics'])} for {writer.type(block['for'])}"

    def _implementation(self, path: str, writer: Writer, item: Json, block: Json) -> Iterator[Promise]:
        if block["blanket_impl"] or block["is_negative"]:
            return
        owner = writer.type(block["for"])
        writer = replace(writer, meanings={"Self": owner})
        generics, members = writer.generics(block["generics"]), self._shown(writer.crate, block["items"])
        if block["trait"] is None:
            for member in members:
                scope = f"impl{generics} " if generics else ""
                yield from self._describe(f"{path}::{member['name']}", writer.crate, member, owner, scope)
            return
        ours = self.crates.find(writer.crate, block["trait"]["id"])
        if (ours and _is_hidden(ours[1])) or (trait := writer.path(block["trait"])) in UNSTABLE_TRAITS:
            return
        types = [(it["name"], it["inner"]["assoc_type"]["type"]) for it in members if "assoc_type" in it["inner"]]
        trait += "".join(f", {name} = {writer.type(type)}" for name, type in types)
        yield path, trait if owner == item["name"] and not generics else f"impl{generics} {trait} for {owner}"


def promises(workspace: Workspace, under_every_path: bool) -> set[Promise]:
    """A release lists an item under one of its paths. Which that is may change, so a check looks under all."""
    whole = set(_Lister(workspace.whole).list(under_every_path))
    bare = set(_Lister(workspace.bare).list(under_every_path))
    gated = whole if under_every_path else whole - bare
    found = bare | {(f"{subject} (with features)", fact) for subject, fact in gated}
    for package, features in workspace.features.items():
        for name, implied in features.items():
            subject = f"{package}, feature {name}"
            found |= {(subject, "exists"), *((subject, f"turns on {it}") for it in implied if it in features)}
    return found
