"""The commands, their arguments and their flags, read from `--help`."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from promises import Promise, needs

# An entry is its heading, and all up to the next.
ENTRY = re.compile(r"^(?:  (-\w), |      (?=--)|  (?=[<\[]))(\S+)( \[?<\S+)?(.*?)(?=^ {0,6}\S|\Z)", re.M | re.S)


def _choices(description: str) -> Iterator[str]:
    for listed in re.findall(r"\[possible values: (.*?)\]", description):
        yield from (f"accepts {value}" for value in listed.split(", "))
    yield from (f"accepts {value}" for value in re.findall(r"^ +- ([\w-]+)", description, re.M))
    yield from (f"defaults to {value}" for value in re.findall(r"\[default: (\S+)\]", description))


def of_help(command: str, text: str) -> Iterator[Promise]:
    usage = re.sub(r"\[\S*\]", "", text.split("Usage: ")[1].splitlines()[0])
    required_flags = re.findall(r"--[\w-]+", usage)
    required_arguments = re.sub(r"--[\w-]+ <\S+>", "", usage).count("<")
    yield command, needs([*required_flags, *(f"argument {number + 1}" for number in range(required_arguments))])
    position = 0
    for short, name, value, description in ENTRY.findall(text):
        if name.startswith("--"):
            subject, facts = f"{command} {name.rstrip('.')}", ["takes a value" if value else "is a switch"]
        else:
            position += 1
            subject, facts = f"{command}, argument {position}", ["exists"]
        facts += [f"also {short}"] * bool(short)
        facts += ["repeats"] * ((value or name).endswith("...") or "(repeatable)" in description)
        yield from ((subject, fact) for fact in [*facts, *_choices(description)])


def promises(binary: Path, *words: str) -> set[Promise]:
    text = subprocess.run([binary, *words, "--help"], check=True, capture_output=True, text=True).stdout
    found = set(of_help(" ".join(["evtick", *words]), text))
    listed = text.partition("Commands:\n")[2].split("\n\n")[0]
    for command in set(re.findall(r"^  (\S+)", listed, re.M)) - {"help"}:
        found |= promises(binary, *words, command)
    return found
