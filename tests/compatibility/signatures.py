"""Writes the types in rustdoc's JSON as Rust, in a way that stays the same when an item moves to another module."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from rustdoc import Json

STANDARD = ("core", "alloc", "std")


def tagged(value: Json) -> tuple[str, Json]:
    """The name and the content of an enum's variant."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def _angled(parts: Iterable[str]) -> str:
    text = ", ".join(parts)
    return f"<{text}>" if text else ""


class Crates:
    """Follows references from one crate's description into another's."""

    def __init__(self, crates: dict[str, Json]) -> None:
        self.crates = crates
        self._definitions = {
            (entry["kind"], *entry["path"]): (name, crate["index"][key])
            for name, crate in crates.items()
            for key, entry in crate["paths"].items()
            if entry["crate_id"] == 0 and key in crate["index"]
        }

    def find(self, crate: str, key: int | None) -> tuple[str, Json] | None:
        """The crate and the item that `key` means in `crate`, if it is one of ours."""
        item = self.crates[crate]["index"].get(str(key))
        if item and item["crate_id"] == 0:
            return crate, item
        entry = self.crates[crate]["paths"].get(str(key))
        return self._definitions.get((entry["kind"], *entry["path"])) if entry else None


@dataclass(frozen=True)
class Writer:
    crates: Crates
    crate: str
    mentioned: set[tuple[str, int]]
    """Collects each of our items that is written."""
    meanings: Mapping[str, str] = field(default_factory=dict)
    """What `Self` and the parameters of an alias stand for."""

    def type(self, written: Json) -> str:
        match tagged(written):
            case "resolved_path", path:
                return self.path(path)
            case (("generic" | "primitive"), name):
                return str(self.meanings.get(name, name))
            case "tuple", members:
                return f"({', '.join(map(self.type, members))})"
            case "slice", member:
                return f"[{self.type(member)}]"
            case "array", array:
                return f"[{self.type(array['type'])}; {array['len']}]"
            case "borrowed_ref", it:
                lifetime = f"{it['lifetime']} " if it["lifetime"] not in (None, "'_") else ""
                return f"&{lifetime}{'mut ' * it['is_mutable']}{self.type(it['type'])}"
            case "impl_trait", bounds:
                return f"impl {self.bounds(bounds)}"
            case "dyn_trait", it:
                traits = sorted(self.path(bound["trait"]) for bound in it["traits"])
                return "dyn " + " + ".join([*traits, *filter(None, [it["lifetime"]])])
            case "function_pointer", it:
                return f"fn{self._call([type for _, type in it['sig']['inputs']], it['sig']['output'])}"
            case "qualified_path", it:
                return f"{self.type(it['self_type'])}::{it['name']}"
        raise NotImplementedError(f"cannot write the type {written}")

    def path(self, path: Json) -> str:
        found = self.crates.find(self.crate, path["id"])
        if found is None:
            crate, *modules, name = self.crates.crates[self.crate]["paths"][str(path["id"])]["path"]
            prefix = [crate] if crate not in STANDARD else modules[:1] if name in ("Error", "Result", "Write") else []
            return "::".join([*prefix, name]).removeprefix("result::") + self._arguments(path["args"])
        crate, item = found
        if alias := item["inner"].get("type_alias"):
            return self._expanded(crate, alias, path["args"])
        self.mentioned.add((crate, item["id"]))
        return str(item["name"]) + self._arguments(path["args"])

    def _expanded(self, crate: str, alias: Json, arguments: Json) -> str:
        given = (
            [self.type(it["type"]) for it in arguments["angle_bracketed"]["args"] if "type" in it] if arguments else []
        )
        inside = replace(self, crate=crate)
        parameters = [it for it in alias["generics"]["params"] if "type" in it["kind"]]
        given += [inside.type(it["kind"]["type"]["default"]) for it in parameters[len(given) :]]
        meanings = {it["name"]: meaning for it, meaning in zip(parameters, given, strict=True)}
        return replace(inside, meanings=meanings).type(alias["type"])

    def _arguments(self, arguments: Json) -> str:
        if arguments is None:
            return ""
        form, it = tagged(arguments)
        if form == "parenthesized":
            return self._call(it["inputs"], it["output"])
        parts = []
        for kind, argument in map(tagged, it["args"]):
            parts.append(self.type(argument) if kind == "type" else argument["expr"] if kind == "const" else argument)
        for constraint in it["constraints"]:
            kind, binding = tagged(constraint["binding"])
            bound = f" = {self.type(binding['type'])}" if kind == "equality" else f": {self.bounds(binding)}"
            parts.append(constraint["name"] + bound)
        return _angled(part for part in parts if part != "'_")

    def _call(self, inputs: Json, output: Json) -> str:
        return f"({', '.join(map(self.type, inputs))})" + (f" -> {self.type(output)}" if output else "")

    def bounds(self, bounds: Json) -> str:
        parts = []
        for kind, it in map(tagged, bounds):
            if kind == "trait_bound":
                parts.append("?" * (it["modifier"] == "maybe") + self.path(it["trait"]))
            else:
                parts.append(it if kind == "outlives" else f"use<{', '.join(tagged(name)[1] for name in it)}>")
        return " + ".join(sorted(parts))

    def generics(self, generics: Json) -> str:
        """The parameters, and then their bounds, wherever those were written."""
        names, bounds = [], []
        for parameter in generics["params"]:
            kind, it = tagged(parameter["kind"])
            if kind == "type" and it["is_synthetic"]:
                continue
            names.append(parameter["name"] + (f" = {self.type(it['default'])}" if it.get("default") else ""))
            bounds += [f"{parameter['name']}: {self.bounds([bound])}" for bound in it.get("bounds", [])]
        for kind, it in map(tagged, generics["where_predicates"]):
            if kind == "bound_predicate":
                bounds += [f"{self.type(it['type'])}: {self.bounds([bound])}" for bound in it["bounds"]]
        return _angled(names + sorted(bounds))

    def function(self, function: Json) -> str:
        header, signature = function["header"], function["sig"]
        call = self._call([type for _, type in signature["inputs"]], signature["output"])
        is_method = any(name == "self" for name, _ in signature["inputs"])
        keywords = "async " * header["is_async"] + "unsafe " * header["is_unsafe"] + ("method" if is_method else "fn")
        return f"{keywords}{self.generics(function['generics'])}{call}"
