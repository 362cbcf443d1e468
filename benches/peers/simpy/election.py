"""The twin of benches/models/election. Usage: election.py UNTIL"""

import json
import random
import sys
from typing import NamedTuple

import simpy
from simpy.events import ProcessGenerator

SIZE = 50


class Letter(NamedTuple):
    kind: str
    term: int
    sender: int


class Node:
    """Letters arrive by callback, which costs SimPy much less than a process for each and an inbox would."""

    def __init__(self, me: int) -> None:
        self.me = me
        self.term = self.wins = self.letters = 0
        self.role = "follower"
        self.time_led = 0.0
        self.voters: set[int] = set()
        self.last_heard: dict[int, float] = {}
        self.wait_as("follower")
        self.life = env.process(self.live())

    def wait_as(self, role: str) -> None:
        self.role = role
        self.deadline = env.now + random.uniform(0.15, 0.3)

    def live(self) -> ProcessGenerator:
        while True:
            try:
                while env.now < self.deadline:
                    # A new deadline is at least 0.15 away, so none is missed.
                    yield env.timeout(min(self.deadline - env.now, 0.15))
                self.wait_as("candidate")
                self.term += 1
                self.voters = {self.me}
                self.send_to_all("ask")
            except simpy.Interrupt:
                yield from self.lead()

    def lead(self) -> ProcessGenerator:
        self.wins += 1
        self.last_heard.clear()
        crash = env.now + random.uniform(1, 3)
        while self.role == "leader" and env.now < crash:
            self.send_to_all("heartbeat")
            pause = min(0.05, crash - env.now)
            self.time_led += pause
            yield env.timeout(pause)
        if self.role == "leader":
            self.role = "crashed"
            yield env.timeout(2)
            self.wait_as("follower")

    def send(self, kind: str, to: int) -> None:
        if random.random() >= 0.05:
            arrival = env.timeout(random.uniform(0.002, 0.01), Letter(kind, self.term, self.me))
            arrival.callbacks.append(nodes[to].receive)

    def send_to_all(self, kind: str) -> None:
        for other in range(SIZE):
            if other != self.me:
                self.send(kind, other)

    def receive(self, arrival: simpy.Event) -> None:
        self.letters += 1
        letter = arrival.value
        if self.role == "crashed" or not isinstance(letter, Letter):
            return
        kind, term, sender = letter
        if (kind == "ask" and term > self.term) or (kind == "heartbeat" and term >= self.term):
            self.term = term
            self.wait_as("follower")
            self.send("vote" if kind == "ask" else "ack", sender)
        elif kind == "vote" and self.role == "candidate" and term == self.term:
            self.voters.add(sender)
            if 2 * len(self.voters) > SIZE:
                self.role = "leader"
                self.life.interrupt()
        elif kind == "ack" and self.role == "leader":
            self.last_heard[sender] = env.now


random.seed(0)
env = simpy.Environment()
nodes = [Node(me) for me in range(SIZE)]
env.run(float(sys.argv[1]))
measures = {
    "messages": sum(node.letters for node in nodes),
    "terms": max(node.term for node in nodes),
    "wins": sum(node.wins for node in nodes),
    "time_led": sum(node.time_led for node in nodes) / env.now,
}
print(json.dumps(measures))
