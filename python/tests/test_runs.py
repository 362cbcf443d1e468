import _thread
import json
import subprocess
import sys
import threading
from xml.etree import ElementTree

import evtick
import pandas
import pytest

CHART = '<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">\n{}\n</scxml>'


def chart(tmp_path, body):
    (tmp_path / "chart.scxml").write_text(CHART.format(body))
    return tmp_path / "chart.scxml"


def test_a_run_has_the_records_of_the_command(examples):
    model = examples / "gpt" / "gpt.xml"
    command = [sys.executable, "-m", "evtick", "run", model, "--set", "time=4", "--format", "jsonl"]
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    run = evtick.load(model, {"time": 4}).run(engine="protocol")
    assert [*run.records, run.end] == [json.loads(line) for line in printed.splitlines()]
    # Jobs come at 3, 6 and 9, and are solved at 7, 11 and 15.
    assert [(record["t"], record["value"]) for record in run.outputs] == [(15, {"jobs": 3, "turnaround": 5})]


def test_inputs_come_from_rows_frames_and_files(examples, tmp_path):
    model = evtick.load(examples / "gpt" / "processor.scxml")
    table = pandas.DataFrame({"port": ["job", "job"], "time": [1, 2], "value": [7, None]})
    table.to_csv(tmp_path / "jobs.csv", index=False)
    for inputs in ([(1, "job", 7), (2, "job")], table, tmp_path / "jobs.csv"):
        sent = model.run(inputs=inputs).to_frame("output")
        assert list(sent["t"]) == [6, 11] and sent["value"][0] == 7 and pandas.isna(sent["value"][1])


def test_a_simulation_can_be_stepped_fed_and_asked(examples):
    simulation = evtick.load(examples / "gpt" / "processor.scxml").simulation()
    assert [record["kind"] for record in simulation.step()] == ["init"]
    assert simulation.next_time is None
    simulation.feed("job", {"id": [1, True]}, at=2)
    simulation.advance(3)
    assert (simulation.now, simulation.next_time, simulation.states()) == (2, 7, ["busy"])
    assert simulation.variables() == {"time": 5, "jobs": [{"id": [1, True]}]}


def test_errors_carry_their_diagnostic(tmp_path):
    with pytest.raises(evtick.ModelError) as refused:
        evtick.load(chart(tmp_path, '<state id="idle"><transition target="idel"/></state>'))
    assert (refused.value.diagnostic.line, refused.value.diagnostic.help) == (2, "did you mean `idle`?")

    failing = '<state id="a"><transition ev:after="3"><ev:assert cond="false" message="no"/></transition></state>'
    with pytest.raises(evtick.RunError, match="assertion failed: no") as failed:
        evtick.load(chart(tmp_path, failing)).run()
    assert (failed.value.diagnostic.t, failed.value.diagnostic.state) == (3, ["a"])

    with pytest.warns(evtick.EvtickWarning, match="missing"):
        evtick.load(chart(tmp_path, '<state id="a"><onentry><log expr="missing"/></onentry></state>')).run()
    with pytest.raises(TypeError, match="not None"):
        evtick.load("lib:generator", {"period": object()})


def test_an_endless_run_lets_other_threads_work_and_can_be_interrupted():
    simulation = evtick.load("lib:generator").simulation(records=False, resolution=1)
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        simulation.advance()
    assert simulation.now > 0


def test_a_model_shows_its_diagram(examples):
    svg = ElementTree.fromstring(evtick.load(examples / "gpt" / "processor.scxml")._repr_svg_())
    assert {element.get("data-state") for element in svg.iter()} == {None, "idle", "busy"}


def test_a_foreign_chart_and_a_dated_table_take_their_options(tmp_path):
    (tmp_path / "m.scxml").write_text(
        "<scxml xmlns='http://www.w3.org/2005/07/scxml' version='1.0'>"
        "<state id='a'><transition event='call'>"
        "<send event='ring'><content expr='volume()'/></send></transition></state></scxml>"
    )
    (tmp_path / "host.js").write_text("function volume() { return 7; }")
    (tmp_path / "calls.csv").write_text("Created,Agent\n2026-03-01 08:00,Ann\n2026-03-01 08:05,Bo\n")
    model = evtick.load(tmp_path / "m.scxml", outputs="ring", host=tmp_path / "host.js")
    with pytest.warns(evtick.EvtickWarning, match="Agent"):
        run = model.run(inputs=tmp_path / "calls.csv", input_options={"time_column": "Created", "port": "call"})
    assert [(output["t"], output["port"], output["value"]) for output in run.outputs] == [
        (0, "ring", 7),
        (300, "ring", 7),
    ]
    steps = [record for record in model.run(inputs=[(1, "call")], steps=True).records if record["kind"] == "step"]
    assert steps[-1]["t"] == 1
