"""The twin of benches/models/epidemic. Usage: epidemic.py UNTIL PEOPLE CONTACTS.csv"""

import csv
import json
import random
import sys

import simpy
from simpy.events import ProcessGenerator


class Person:
    def __init__(self) -> None:
        self.contacts: list[Person] = []
        self.is_susceptible = True
        self.infections = 0
        self.days_ill = 0.0

    def infect(self) -> None:
        self.is_susceptible = False
        self.infections += 1
        env.process(self.illness())

    def illness(self) -> ProcessGenerator:
        yield env.timeout(random.lognormvariate(1, 0.4))
        recovery = env.now + random.uniform(3, 7)
        self.days_ill += min(recovery, until) - env.now
        while env.now + (gap := random.expovariate(1)) < recovery:
            yield env.timeout(gap)
            for contact in self.contacts:
                if contact.is_susceptible and random.random() < 0.15:
                    contact.infect()
        yield env.timeout(recovery - env.now)
        yield env.timeout(random.expovariate(1 / 60))
        self.is_susceptible = True


random.seed(0)
env = simpy.Environment()
until = float(sys.argv[1])
people = [Person() for _ in range(int(sys.argv[2]))]
with open(sys.argv[3], newline="") as table:
    for row in csv.DictReader(table):
        people[int(row["from"])].contacts.append(people[int(row["to"])])
for person in people[::100]:
    person.infect()
env.run(until)
measures = {
    "infections": sum(person.infections for person in people),
    "ever_infected": sum(person.infections > 0 for person in people),
    "ill": sum(person.days_ill for person in people) / (len(people) * until),
}
print(json.dumps(measures))
