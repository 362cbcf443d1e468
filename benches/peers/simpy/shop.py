"""The twin of benches/models/shop. Usage: shop.py UNTIL"""

import json
import random
import sys
from statistics import fmean

import simpy
from simpy.events import ProcessGenerator

# The machine and the mean time of each step.
ROUTES = [
    [(0, 6), (1, 8), (3, 9), (5, 5)],
    [(2, 14), (0, 7), (4, 12)],
    [(1, 10), (2, 9), (4, 11), (3, 8), (5, 15)],
]
SHARES = [0.5, 0.3, 0.2]

env = simpy.Environment()
machines = [simpy.PriorityResource(env) for _ in range(6)]
mechanic = simpy.Resource(env)
lead_times: list[float] = []
on_time: list[bool] = []
downtimes: list[float] = []


def sales() -> ProcessGenerator:
    while True:
        yield env.timeout(random.expovariate(1 / 10))
        env.process(order(random.choices(ROUTES, SHARES)[0]))


def order(steps: list[tuple[int, int]]) -> ProcessGenerator:
    placed = env.now
    due = placed + 4 * sum(time for _, time in steps)
    for machine, time in steps:
        # SimPy only compares priorities, so they need not be whole.
        with machines[machine].request(priority=due) as turn:  # type: ignore[arg-type]
            yield turn
            left = random.gammavariate(4, time / 4)
            while (uptime := random.expovariate(1 / 200)) < left:
                yield env.timeout(uptime)
                left -= uptime
                yield from repair()
            yield env.timeout(left)
    lead_times.append(env.now - placed)
    on_time.append(env.now <= due)


def repair() -> ProcessGenerator:
    since = env.now
    with mechanic.request() as turn:
        yield turn
        yield env.timeout(random.triangular(5, 30, 10))
    downtimes.append(env.now - since)


random.seed(0)
env.process(sales())
env.run(float(sys.argv[1]))
measures = {
    "orders": len(lead_times),
    "lead_time": fmean(lead_times),
    "on_time": fmean(on_time),
    "breakdowns": len(downtimes),
    "downtime": fmean(downtimes),
}
print(json.dumps(measures))
