"""The fields of JSON, CSV and XML, as facts."""

import json
from collections.abc import Iterator
from xml.etree import ElementTree

TYPES = {bool: "boolean", int: "number", float: "number", str: "text", list: "list", type(None): "null"}


def of_json(value: object, path: str = "", *, with_values: bool = False) -> Iterator[str]:
    if isinstance(value, dict):
        # A record's fields depend on its kind.
        kind = f"({value['kind']})" if isinstance(value.get("kind"), str) else ""
        for key, member in value.items():
            yield from of_json(member, f"{path}{kind}.{key}", with_values=with_values)
    elif isinstance(value, list):
        yield f"{path} has {len(value)}" if with_values else f"{path}: list"
        for index, member in enumerate(value):
            yield from of_json(member, f"{path}[{index if with_values else ''}]", with_values=with_values)
    else:
        yield f"{path} = {json.dumps(value)}" if with_values else f"{path}: {TYPES[type(value)]}"


def of_json_text(text: str, *, with_values: bool = False) -> Iterator[str]:
    """One value, or one to a line."""
    decoder = json.JSONDecoder()
    while text := text.lstrip():
        value, end = decoder.raw_decode(text)
        yield from of_json(value, with_values=with_values)
        text = text[end:]


def of_csv(text: str) -> Iterator[str]:
    return (f"column {number} is {name}" for number, name in enumerate(text.partition("\n")[0].split(","), 1))


def of_xml(text: str) -> Iterator[str]:
    for element in ElementTree.fromstring(text).iter():
        tag = element.tag.rpartition("}")[2]
        yield from (f"<{tag}{attribute}>" for attribute in ["", *(f" {name}" for name in element.attrib)])
