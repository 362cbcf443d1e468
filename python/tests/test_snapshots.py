import json
import subprocess
import sys
from pathlib import Path

import evtick
import pytest


def lossy(examples: Path, **options: object) -> evtick.Simulation:
    model = evtick.load(examples / "alternating-bit" / "protocol.xml", {"messages": 30})
    simulation = model.simulation(seed=4, variables=True, **options)
    simulation.advance(10)
    return simulation


def test_a_fork_does_what_its_parent_would_and_leaves_it_alone(examples: Path) -> None:
    parent = lossy(examples)
    same, other_engine = parent.fork(), parent.fork(threads=2)
    fresh = [parent.fork(replication=number).advance() for number in (0, 1, 1)]
    rest = same.advance()
    assert len(rest) > 100
    assert rest == other_engine.advance() == parent.advance() == lossy(examples).advance()
    assert rest != fresh[0] != fresh[1] == fresh[2]
    assert same.summary() == parent.summary()


def test_forks_take_inputs_of_their_own(examples: Path) -> None:
    unstarted = evtick.load(examples / "pool" / "pool.xml").simulation(inputs=[(1, "job"), (30, "job")])
    parent = unstarted.fork()
    parent.advance(5)
    child = parent.fork(until=100)
    child.feed("job", at=60)
    # A server takes a second to start, and ten for a job.
    finished = [[r["t"] for r in run.advance() if r["model"] == ""] for run in (unstarted, parent, child)]
    assert finished == [[12, 41], [12, 41], [12, 41, 71]]


def test_a_snapshot_goes_on_in_python_and_on_the_command_line(examples: Path, tmp_path: Path) -> None:
    parent, file = lossy(examples), tmp_path / "warm.evsnap"
    parent.save(file)
    restored = evtick.restore(file, variables=True)
    assert (restored.now, restored.variables("sender")) == (parent.now, parent.variables("sender"))
    rest = parent.advance()
    assert restored.advance() == rest != evtick.restore(file, variables=True, seed=4).advance()
    command = [sys.executable, "-m", "evtick", "run", file, "--format", "jsonl", "--vars"]
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    assert [json.loads(line) for line in printed.splitlines()] == [*rest, parent.summary()]


def test_what_cannot_be_saved_or_restored_is_refused(examples: Path, tmp_path: Path) -> None:
    parent, notes = lossy(examples), tmp_path / "notes.txt"
    notes.write_text("my only copy of these")
    with pytest.raises(evtick.ModelError, match="not a snapshot"):
        parent.save(notes)
    with pytest.raises(evtick.ModelError, match="not an evtick snapshot"):
        evtick.restore(notes)
    with pytest.raises(evtick.ModelError, match="cannot end at 1"):
        parent.fork(until=1)
    with pytest.raises(TypeError, match="no option 'sead'"):
        parent.fork(sead=1)
    parent.save(notes, force=True)
    assert evtick.restore(notes).now == parent.now
