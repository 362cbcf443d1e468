"""What a step costs in a large chart, beside a small one."""

from collections.abc import Callable, Iterator

from .install import folder, run
from .measure import interleaved, require, transitions
from .results import Figure

STEPS = 2_000_000


def ring_of_states(size: int) -> str:
    return "".join(
        f'<state id="s{at}"><transition ev:after="1" target="s{(at + 1) % size}"/></state>' for at in range(size)
    )


def region(number: int, trigger: str) -> str:
    halves = (
        f'<state id="{here}{number}"><transition {trigger} target="{there}{number}"/></state>'
        for here, there in (("off", "on"), ("on", "off"))
    )
    return f'<state id="region{number}">{"".join(halves)}</state>'


def regions_with_timers(size: int) -> str:
    regions = (region(number, f'ev:after="rand.exponential({size})"') for number in range(size))
    return f'<parallel id="all">{"".join(regions)}</parallel>'


def regions_with_events(size: int) -> str:
    """A clock sends each event to a region that it picks at random."""
    names = [f"flip{number}" for number in range(size)]
    data = f'<datamodel><data id="names" expr="{names}"/></datamodel>'
    tick = '<transition ev:after="1" target="ticking"><send eventexpr="rand.choice(names)"/></transition>'
    regions = (region(number, f'event="{name}"') for number, name in enumerate(names))
    clock = f'<state id="clock"><state id="ticking">{tick}</state></state>'
    return f'{data}<parallel id="all">{clock}{"".join(regions)}</parallel>'


def costs(states: Callable[[int], str], size: int, rounds: int) -> tuple[float, float]:
    """The seconds for loading, and for each step after that, of a chart that takes a step a second on average."""
    chart = folder("steps") / f"{states.__name__}_{size}.scxml"
    namespaces = 'xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1"'
    chart.write_text(f'<scxml {namespaces} version="1.0" datamodel="ecmascript">{states(size)}</scxml>')
    loaded, ran = interleaved({str(until): run(chart, "--until", until) for until in (0, STEPS)}, rounds).values()
    taken, _ = transitions(ran.report)
    require(abs(taken / STEPS - 1) < 0.05, f"about {STEPS} steps", ran)
    return loaded.seconds, (ran.seconds - loaded.seconds) / taken


def steps(rounds: int) -> Iterator[Figure]:
    def compared(large: float, small: float) -> str:
        return f"{large / small:.2f}× ({large * 1e9:.0f} and {small * 1e9:.0f} ns)"

    (loading, large), (_, small) = (costs(ring_of_states, size, rounds) for size in (30_000, 3000))
    yield Figure("A step in a ring of 30,000 states: time beside 3,000", compared(large, small), "about 1×")
    yield Figure("A ring of 30,000 states: time to load and start", f"{loading:.2f} s")
    for what, states in (("a timer", regions_with_timers), ("an event", regions_with_events)):
        (_, large), (_, small) = (costs(states, size, rounds) for size in (30, 8))
        label = f"A step on {what} in one of 30 regions: time beside one of 8"
        yield Figure(label, compared(large, small), "at most 3.75×")
