"""The tandem line on Cimba, which compiles these classes with Numba. Usage: tandem.py JOBS"""

import json
import sys

import cimba as cb


class Server(cb.Model):
    """A job is the time of its birth."""

    queue: cb.Store[float]
    onward: cb.Ref[cb.Store[float]]

    @cb.process
    def serve(self) -> None:
        while True:
            born = self.queue.get()
            cb.hold(cb.random.exponential(0.8))
            self.onward.put(born)


class Line(cb.Model):
    jobs: cb.Param[int]
    servers: list[Server]
    first: cb.Ref[cb.Store[float]]
    finished: cb.Store[float]
    done: cb.Output[float]
    total: cb.Output[float]

    @cb.process
    def source(self) -> None:
        for _ in range(self.jobs):
            cb.hold(cb.random.exponential(1.0))
            self.first.put(cb.now())

    @cb.process
    def sink(self) -> None:
        self.done = 0.0
        self.total = 0.0
        while True:
            born = self.finished.get()
            self.done += 1
            self.total += cb.now() - born


line = Line()
line.jobs = int(sys.argv[1])
line.finished = cb.Store()
line.servers = [Server() for _ in range(10)]
line.first = line.finished
for server in reversed(line.servers):
    server.queue = cb.Store()
    server.onward, line.first = line.first, server.queue

results = cb.Experiment(line).run(workers=1, on_failure="raise")
done, total = (float(output[0, 0]) for output in (results[line].done, results[line].total))
print(json.dumps({"done": done, "total": total, "run_seconds": results.meta["native_wall_time"]}))
