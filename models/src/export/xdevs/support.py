import json
import math
from collections.abc import Iterator
from typing import Any

from xdevs.models import Atomic, Component, Coupled, Port
from xdevs.sim import Coordinator

STEPS_PER_SECOND = 1e9


class Time(float):
    """A time that stays on the steps of the clock, so that 0.1 + 0.2 is 0.3."""

    def __new__(cls, seconds: float) -> "Time":
        if math.isfinite(seconds):
            seconds = math.floor(seconds * STEPS_PER_SECOND + 0.5) / STEPS_PER_SECOND
        return super().__new__(cls, seconds)

    def __add__(self, other: float) -> "Time":
        return Time(float(self) + float(other))

    def __sub__(self, other: float) -> "Time":
        return Time(float(self) - float(other))

    def __rsub__(self, other: float) -> "Time":
        return Time(float(other) - float(self))

    __radd__ = __add__


class FormalAtomic(Atomic):
    """Runs the functions of an <atomic>. Input that sets no state leaves the deadline alone."""

    _since: Time
    _deadline: Time

    def initialize(self) -> None:
        self._now = Time(0)
        self._settle()

    def exit(self) -> None:
        pass

    def set_state(self, /, **variables: Any) -> None:
        self.__dict__.update(variables)
        self._changed = True

    def send(self, port: str, value: Any = None) -> None:
        self.output[port].add(value)

    def on_external(self, e: float, bag: list, port: str, value: Any) -> None:
        pass

    def on_bag(self, e: float, bag: list) -> None:
        for message in bag:
            self.on_external(0 if self._changed else e, bag, message["port"], message["value"])

    def on_internal(self) -> None:
        pass

    def on_confluent(self, e: float, bag: list) -> None:
        self.on_internal()
        self._settle()
        self.deltext(0)

    def on_output(self) -> None:
        pass

    def time_advance(self) -> float:
        return self.sigma

    def ta(self) -> Time:
        return self._deadline - self._now

    def lambdaf(self) -> None:
        self._now = self._deadline
        self.on_output()

    def deltint(self) -> None:
        self.on_internal()
        self._settle()

    def deltext(self, e: float) -> None:
        self._now += e
        self.on_bag(float(self._now - self._since), self._bag())
        if self._changed:
            self._settle()

    def deltcon(self) -> None:
        self.on_confluent(float(self._now - self._since), self._bag())
        self._settle()

    def _bag(self) -> list:
        return [{"port": port.name, "value": value} for port in self.in_ports for value in port.values]

    def _settle(self) -> None:
        delay = self.time_advance()
        delay = Time(math.inf if delay == -1 else delay)
        if not delay >= 0:
            raise ValueError(f"{self.name} has the time advance {delay}")
        self._since, self._deadline, self._changed = self._now, self._now + delay, False


def add_ports(model: Component, inputs: list[str], outputs: list[str]) -> None:
    for name in inputs:
        model.add_in_port(Port(name=name))
    for name in outputs:
        model.add_out_port(Port(name=name))


def simulate(model: Component, until: float = math.inf, inputs: tuple = ()) -> Iterator[dict]:
    """Runs a model on inputs (time, port, value), and yields its outputs."""
    top = model
    if isinstance(model, Atomic):
        top = Coupled()
        top.add_component(model)
    coordinator = Coordinator(top)
    coordinator.initialize()
    waiting = sorted(inputs, key=lambda row: row[0])[::-1]
    while True:
        now = min(coordinator.time_next, Time(waiting[-1][0]) if waiting else math.inf)
        if now > until or now == math.inf:
            return
        coordinator.clock.time = Time(now)
        coordinator.lambdaf()
        for port in model.out_ports:
            yield from ({"t": now, "port": port.name, "value": value} for value in port.values)
        while waiting and Time(waiting[-1][0]) == now:
            _, port, value = waiting.pop()
            model.input[port].add(value)
        coordinator.deltfcn()
        coordinator.clear()


# ECMAScript's operations.
def path_of(model: Component) -> str:
    """The names of the parts that lead from the root to a model."""
    if model.parent is None or type(model.parent) is Coupled:
        return ""
    return f"{path_of(model.parent)}.{model.name}".removeprefix(".")


def truthy(value: Any) -> bool:
    """In ECMAScript an empty list or object is true, and NaN is false."""
    return isinstance(value, (list, dict)) or (bool(value) and not (isinstance(value, float) and math.isnan(value)))


def to_number(value: Any) -> float:
    try:
        return float(value or 0)
    except ValueError:
        return math.nan


def to_text(value: Any) -> str:
    if isinstance(value, list):
        return ",".join("" if item is None else to_text(item) for item in value)
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e21:
        return str(int(value))
    if isinstance(value, dict):
        return "[object Object]"
    return value if isinstance(value, str) else json.dumps(value).replace("e-0", "e-")


def same(left: Any, right: Any) -> bool:
    """ECMAScript's ===."""
    if isinstance(left, (bool, list, dict)) or isinstance(right, (bool, list, dict)):
        return left is right
    return left == right


def equal(left: Any, right: Any) -> bool:
    """ECMAScript's ==."""
    if left is None or right is None or type(left) is type(right):
        return same(left, right)
    left, right = (to_text(side) if isinstance(side, (list, dict)) else side for side in (left, right))
    return left == right if type(left) is type(right) else to_number(left) == to_number(right)


def add(left: Any, right: Any) -> Any:
    """ECMAScript's +, which joins texts."""
    if isinstance(left, (str, list, dict)) or isinstance(right, (str, list, dict)):
        return to_text(left) + to_text(right)
    return to_number(left) + to_number(right)


def divide(left: float, right: float) -> float:
    return left / right if right else left * math.copysign(math.inf, right)


def remainder(left: float, right: float) -> float:
    return math.fmod(left, right) if right and math.isfinite(left) else math.nan


def floor(number: float) -> float:
    return math.floor(number) if math.isfinite(number) else number


def at(container: Any, key: Any) -> Any:
    """A field or an item, or None if there is none."""
    if isinstance(container, dict):
        return container.get(to_text(key))
    if key == "length":
        return len(container)
    return container[int(key)] if key in range(len(container)) else None


def concat(first: Any, *others: Any) -> Any:
    if isinstance(first, str):
        return first + "".join(map(to_text, others))
    return [item for other in (first, *others) for item in (other if isinstance(other, list) else [other])]


def index_of(container: Any, wanted: Any) -> int:
    if isinstance(container, str):
        return container.find(to_text(wanted))
    return next((index for index, item in enumerate(container) if same(item, wanted)), -1)


def fold(step: Any, items: list, total: Any) -> Any:
    for item in items:
        total = step(total, item)
    return total


def messages_on(wanted: Any, bag: list) -> list:
    """The pairs (port, value) on the port that is wanted, or on any if that is None."""
    return [(message["port"], message["value"]) for message in bag if wanted in (None, message["port"])]


def value_on(wanted: Any, bag: list, port: Any, value: Any) -> Any:
    """The value of a region's message or, outside a region, the bag's first, if it is on the port that is wanted."""
    messages = messages_on(wanted, bag if port is None else [{"port": port, "value": value}])
    return messages[0][1] if messages else None


class Translation:
    """A coupling that looks at each message. Receivers are by their index, and xdevs calls `propagate`."""

    def __init__(self, sender: Any, port_from: Port, receivers: dict, functions: dict) -> None:
        self.sender, self.port_from, self.receivers, self.functions = sender, port_from, receivers, functions

    def propagate(self) -> None:
        when, address, value = (self.functions.get(name) for name in ("when", "address", "value"))
        for message in self.port_from.values:
            if when and not when(message, self.sender):
                continue
            for index in [address(message, self.sender)] if address else self.receivers:
                is_there = not isinstance(index, (bool, list, dict)) and index in self.receivers
                if not is_there or self.receivers[index].parent is self.port_from.parent:
                    raise ValueError(f"a message from {self.port_from.parent.name} is addressed to {index!r}")
                self.receivers[index].add(value(message, self.sender) if value else message)


def add_translation(model: Coupled, senders: dict, receivers: dict, **functions: Any) -> None:
    for sender, port in senders.items():
        translation = Translation(sender, port, receivers, functions)
        (model.eic if port.parent is model else model.ic).setdefault(port, {})[translation] = translation
