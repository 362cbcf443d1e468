"""The twin of benches/models/call-centre. Usage: call-centre.py UNTIL"""

import itertools
import json
import math
import random
import sys
from dataclasses import dataclass
from statistics import fmean

import simpy
from simpy.events import ProcessGenerator

CALLS_PER_HOUR = {"orders": 110, "billing": 70, "faults": 50}
TALK_TIMES = {"orders": 200, "billing": 260, "faults": 420}
TEAMS = [["orders"], ["orders", "billing"], ["billing", "faults"], ["orders", "billing", "faults"]]


@dataclass(eq=False)
class Call:
    topic: str
    is_member: bool
    since: float


env = simpy.Environment()
holding: dict[Call, None] = {}
# The skills of each free agent, under the event that wakes the agent.
free: dict[simpy.Event, list[str]] = {}
waits: dict[bool, list[float]] = {True: [], False: []}
lost: list[bool] = []


def callers(topic: str) -> ProcessGenerator:
    while True:
        yield env.timeout(random.expovariate(1.5 * CALLS_PER_HOUR[topic] / 3600))
        if random.random() < (1 + 0.5 * math.sin(2 * math.pi * env.now / 86400)) / 1.5:
            call = Call(topic, random.random() < 0.2, env.now)
            ring = next((ring for ring, skills in free.items() if topic in skills), None)
            if ring:
                del free[ring]
                ring.succeed(call)
            else:
                holding[call] = None
                env.process(hang_up(call))


def hang_up(call: Call) -> ProcessGenerator:
    yield env.timeout(random.expovariate(1 / 150))
    if call in holding:
        del holding[call]
        lost.append(True)


def agent(skills: list[str]) -> ProcessGenerator:
    for handled in itertools.count(1):
        suitable = [call for call in holding if call.topic in skills]
        if suitable:
            call = next((call for call in suitable if call.is_member), suitable[0])
            del holding[call]
        else:
            ring = env.event()
            free[ring] = skills
            call = yield ring
        waits[call.is_member].append(env.now - call.since)
        lost.append(False)
        yield env.timeout(random.gammavariate(2, TALK_TIMES[call.topic] / 2))
        yield env.timeout(random.uniform(15, 45))
        if handled % 20 == 0:
            yield env.timeout(600)


random.seed(0)
for topic in CALLS_PER_HOUR:
    env.process(callers(topic))
for number in range(24):
    env.process(agent(TEAMS[number % len(TEAMS)]))
env.run(float(sys.argv[1]))
measures = {
    "calls": len(lost) + len(holding),
    "lost": fmean(lost),
    "members_wait": fmean(waits[True]),
    "others_wait": fmean(waits[False]),
}
print(json.dumps(measures))
