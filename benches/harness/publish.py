"""The results as Markdown tables and a plot."""

import html
import math
from collections.abc import Mapping

from .measure import BENCHES
from .results import Race, Results

DOCS = BENCHES.parent / "docs"
START, END = "<!-- results -->\n", "<!-- end of results -->\n"


def table(*rows: tuple[str, ...]) -> str:
    header, *body = (f"| {' | '.join(row)} |\n" for row in rows)
    return header + "|---" * len(rows[0]) + "|\n" + "".join(body) if body else ""


def times(ratio: float) -> str:
    return f"{float(f'{ratio:.3g}'):g}×"


def conditions(groups: Mapping[str, Results]) -> str:
    """The rounds and the machine, with the names of the groups if those differ."""
    names: dict[str, list[str]] = {}
    for name, group in groups.items():
        names.setdefault(f"Medians of {group.rounds} rounds on: {group.machine}", []).append(name)
    return "".join(f"{how} ({', '.join(which)}).\n" if len(names) > 1 else f"{how}.\n" for how, which in names.items())


def tables(groups: Mapping[str, Results]) -> str:
    def cell(ratio: float | None, target: float | None) -> str:
        return "" if ratio is None else f"**{times(ratio)}**" + (f" (target {target:g}×)" if target else "")

    def row(race: Race) -> tuple[str, ...]:
        ratios = cell(race.chart, race.chart_target), cell(race.rust, race.rust_target)
        return race.workload, race.peer, race.peer_speed, *ratios

    races = (row(race) for group in groups.values() for race in group.races)
    figures = ((one.what, one.measured, one.target) for group in groups.values() for one in group.figures)
    beside_peers = table(("Workload", "Peer", "Peer's time or rate", "SCXML atomics", "Rust atomics"), *races)
    return "\n".join(
        filter(None, (beside_peers, table(("Figure", "Measured", "Target"), *figures), conditions(groups)))
    )


def plot(groups: list[list[Race]]) -> str:
    """Bars from the peer's speed to ours, on a logarithmic axis."""
    left, width, top, bar_pitch, row_gap, group_gap = 320, 480, 44, 13, 6, 10
    ratios = [ratio for races in groups for race in races for ratio in (race.chart, race.rust) if ratio]
    low, high = min(1, *ratios) / 1.5, 2.5 * max(1, *ratios)

    def x(ratio: float) -> float:
        return round(left + width * math.log(ratio / low) / math.log(high / low), 1)

    def text(at: float, y: float, words: str, anchor: str = "start") -> str:
        return f'<text x="{at}" y="{y}" text-anchor="{anchor}">{html.escape(words.replace("`", ""))}</text>'

    colours = {"SCXML atomics": "#2563eb", "Rust atomics": "#d97706"}
    rows: list[str] = []
    y = top
    for races in groups:
        for race in races:
            sides = zip((race.chart, race.rust), colours.values(), strict=True)
            bars = [(ratio, colour) for ratio, colour in sides if ratio]
            rows.append(text(left - 8, y + 3 + bar_pitch * len(bars) / 2, f"{race.workload}, {race.peer}", "end"))
            for ratio, colour in bars:
                start, end = sorted((x(1), x(ratio)))
                rows.append(f'<rect x="{start}" y="{y}" width="{end - start:.1f}" height="11" fill="{colour}"/>')
                rows.append(text(end + 4, y + 10, times(ratio)))
                y += bar_pitch
            y += row_gap
        y += group_gap
    bottom = y - group_gap

    frame = ['<rect width="100%" height="100%" fill="#fff"/>']
    for position, (name, colour) in enumerate(colours.items()):
        at = left + 140 * position
        frame += [f'<rect x="{at}" y="14" width="12" height="12" fill="{colour}"/>', text(at + 18, 24, name)]
    for tick in (digit * 10.0**power for power in range(-3, 5) for digit in (1, 3)):
        if low < tick < high:
            frame.append(f'<path d="M{x(tick)} {top - 6}V{bottom}" stroke="{"#334155" if tick == 1 else "#e2e8f0"}"/>')
            frame.append(text(x(tick), bottom + 16, times(tick), "middle"))
    frame.append(text(left + width / 2, bottom + 36, "speed beside the peer", "middle"))
    size = f'width="{left + width + 30}" height="{bottom + 48}"'
    font = 'font-family="sans-serif" font-size="12" fill="#1e293b"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>', *frame, *rows, "</svg>\n"])


def update_docs(groups: Mapping[str, Results]) -> None:
    page = DOCS / "benchmarks.md"
    before, rest = page.read_text().split(START)
    page.write_text(before + START + tables(groups) + END + rest.split(END)[1])
    if raced := [group.races for group in groups.values() if group.races]:
        (DOCS / "images" / "benchmarks.svg").write_text(plot(raced))
