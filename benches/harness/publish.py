"""The results as Markdown tables and a plot."""

import math
import os
import platform
from pathlib import Path

from .figures import Figure
from .measure import BENCHES
from .races import Race

DOCS = BENCHES.parent / "docs"
START, END = "<!-- results -->\n", "<!-- end of results -->\n"


def table(*rows: tuple[str, ...]) -> str:
    header, *body = (f"| {' | '.join(row)} |\n" for row in rows)
    return header + "|---" * len(rows[0]) + "|\n" + "".join(body) if body else ""


def machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    processor = next(
        (line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine()
    )
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}"


def tables(races: list[Race], figures: list[Figure], rounds: int) -> str:
    def ratio(rate: float | None, race: Race, target: float | None) -> str:
        if rate is None:
            return ""
        return f"**{rate / race.peer_rate:.3g}×**" + (f" (target {target:g}×)" if target else "")

    def row(race: Race) -> tuple[str, ...]:
        ratios = ratio(race.chart_rate, race, race.chart_target), ratio(race.rust_rate, race, race.rust_target)
        return race.workload, race.peer, f"{race.peer_rate / 1e6:.2g} M/s", *ratios

    beside_peers = table(("Workload", "Peer", "Peer's rate", "SCXML atomics", "Rust atomics"), *map(row, races))
    alone = table(("Figure", "Measured", "Target"), *((one.what, one.measured, one.target) for one in figures))
    return "\n".join(filter(None, (beside_peers, alone, f"Medians of {rounds} rounds on: {machine()}.\n")))


def plot(races: list[Race]) -> str:
    """Bars from the peer's speed to ours, on a logarithmic axis."""
    left, width, top, pitch = 250, 440, 44, 34
    low, high = 0.5, 2 * max(race.chart_rate / race.peer_rate for race in races)
    bottom = top + pitch * len(races)

    def x(ratio: float) -> float:
        return round(left + width * math.log(ratio / low) / math.log(high / low), 1)

    def text(at: float, y: float, words: str, anchor: str = "start") -> str:
        return f'<text x="{at}" y="{y}" text-anchor="{anchor}">{words}</text>'

    colours = {"SCXML atomics": "#2563eb", "Rust atomics": "#d97706"}
    shapes = ['<rect width="100%" height="100%" fill="#fff"/>']
    for position, (name, colour) in enumerate(colours.items()):
        at = left + 140 * position
        shapes += [f'<rect x="{at}" y="14" width="12" height="12" fill="{colour}"/>', text(at + 18, 24, name)]
    for tick in (tick for tick in (1, 2, 5, 10, 20, 50, 100, 200, 500) if tick < high):
        shapes.append(f'<path d="M{x(tick)} {top - 6}V{bottom}" stroke="{"#334155" if tick == 1 else "#e2e8f0"}"/>')
        shapes.append(text(x(tick), bottom + 16, f"{tick}×", "middle"))
    for position, race in enumerate(races):
        y = top + pitch * position
        shapes.append(text(left - 8, y + 16, f"{race.workload}, {race.peer}", "end"))
        for offset, rate, colour in zip((0, 13), (race.chart_rate, race.rust_rate), colours.values(), strict=True):
            if rate is not None:
                start, end = sorted((x(1), x(rate / race.peer_rate)))
                shapes.append(
                    f'<rect x="{start}" y="{y + offset}" width="{end - start:.1f}" height="11" fill="{colour}"/>'
                )
                shapes.append(text(end + 4, y + offset + 10, f"{rate / race.peer_rate:.3g}×"))
    shapes.append(text(left + width / 2, bottom + 36, "speed beside the peer", "middle"))
    size = f'width="{left + width + 30}" height="{bottom + 48}"'
    font = 'font-family="sans-serif" font-size="12" fill="#1e293b"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>', *shapes, "</svg>\n"])


def update_docs(races: list[Race], results: str) -> None:
    page = DOCS / "benchmarks.md"
    before, rest = page.read_text().split(START)
    page.write_text(before + START + results + END + rest.split(END)[1])
    (DOCS / "images" / "benchmarks.svg").write_text(plot(races))
