import subprocess
import sys
from pathlib import Path

import evtick
import pytest

RACE = """<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">
  <datamodel><data id="patience" expr="4"/></datamodel>
  <state id="waiting">
    <transition ev:after="rand.uniform(1, 3)" target="answered"/>
    <transition ev:after="patience" target="late"/>
  </state>
  <state id="answered"/>
  <state id="late"/>
</scxml>"""


@pytest.fixture
def race(tmp_path: Path) -> Path:
    (tmp_path / "race.scxml").write_text(RACE)
    (tmp_path / "race.toml").write_text(
        "model = 'race.scxml'\n[[expect]]\nname = 'in time'\nalways = true\nthat = \"!In('late')\"\n"
    )
    return tmp_path / "race.toml"


def test_an_answer_within_three_seconds_beats_a_patience_of_four(race: Path) -> None:
    log = race.with_suffix(".evlog")
    result = evtick.verify(race, log=log)
    assert result
    assert (result.verdict, result.failures, log.exists()) == ("holds", [], False)


def test_a_failure_comes_with_a_log_that_replays(race: Path) -> None:
    log = race.with_suffix(".evlog")
    result = evtick.verify(race, {"patience": 2.999}, log=log)
    assert not result
    assert [(failure["name"], failure["run"]["time"]) for failure in result.failures] == [("in time", 2.999)]
    replay = subprocess.run([sys.executable, "-m", "evtick", "replay", log], capture_output=True, check=True)
    assert b"late" in replay.stdout


def test_a_search_that_is_cut_short_is_not_true(race: Path) -> None:
    result = evtick.verify(race, max_states=1)
    assert (result.verdict, bool(result)) == ("undecided", False)
