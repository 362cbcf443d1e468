import os
import pickle
import re
import shutil
import signal

import evtick
import pytest
from distributed import Client, LocalCluster


@pytest.fixture
def client():
    loopback = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, worker_dashboard_address="127.0.0.1:0", **loopback)
    with cluster, Client(cluster) as client:
        yield client


class Enough(Exception):
    pass


def stop_at(count):
    def progress(done, _total):
        if done >= count:
            raise Enough

    return progress


def test_results_are_frames_that_agree_with_theory(sweep):
    result = evtick.experiment(sweep)
    summary, runs = result.to_frame(), result.runs_frame()
    # For each failure the machine is good for 3, worn for 1 and broken for 1 / repair.
    assert list(summary["mean"]) == pytest.approx([1 / (4 * repair + 1) for repair in summary["repair"]], abs=0.03)
    assert list(runs.groupby("repair")["broken"].mean()) == pytest.approx(list(summary["mean"]))
    assert len(runs) == 60 and not result.failures


def test_a_cluster_that_loses_a_worker_gives_the_local_numbers(sweep, client):
    local = evtick.experiment(sweep, jobs=1)
    victim = next(iter(client.run(os.getpid).values()))
    seen = []

    def progress(done, total):
        seen.append((done, total))
        if done == 1:
            # The workers must do with the sources that Dask brings.
            shutil.rmtree(sweep.parent)
        if done == 6:
            os.kill(victim, signal.SIGKILL)

    assert evtick.experiment(sweep, client=client, batch_size=2, progress=progress) == local
    assert seen == [(done, 60) for done in range(1, 61)]
    assert victim not in client.run(os.getpid).values()


def test_a_sweep_resumes_from_its_folder_on_a_scheduler_given_by_address(sweep, client, tmp_path):
    with pytest.raises(Enough):
        evtick.experiment(sweep, out=tmp_path / "out", jobs=1, progress=stop_at(25))
    counts = []
    address = client.scheduler.address
    resumed = evtick.experiment(
        sweep, out=tmp_path / "out", client=address, progress=lambda done, _: counts.append(done)
    )
    assert counts == list(range(26, 61)) and resumed == evtick.experiment(sweep)
    with pytest.raises(evtick.ModelError):
        evtick.experiment(sweep, {"wear": 2}, out=tmp_path / "out")


def test_a_cluster_is_sent_the_sources_once(sweep, client, monkeypatch):
    with open(sweep.parent / "machine.xml", "a") as model:
        model.write(f"<!-- {'x' * 200_000} -->")
    submit, sizes = client.submit, []

    def measured(function, *arguments, **options):
        sizes.append(len(pickle.dumps(arguments)))
        return submit(function, *arguments, **options)

    monkeypatch.setattr(client, "submit", measured)
    assert evtick.experiment(sweep, client=client, batch_size=3, seed=4) == evtick.experiment(sweep, seed=4)
    assert len(sizes) > 20 and 200_000 < sum(sizes) < 300_000


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="only Linux has it")
def test_the_number_of_threads_follows_the_affinity(sweep):
    cores, before, during = os.sched_getaffinity(0), set(os.listdir("/proc/self/task")), set()
    os.sched_setaffinity(0, {min(cores)})
    try:
        evtick.experiment(sweep, progress=lambda *_: during.update(os.listdir("/proc/self/task")))
    finally:
        os.sched_setaffinity(0, cores)
    assert len(during - before) == 1


def test_series_differences_and_a_goal_reach_python(sweep):
    with open(sweep, "a") as scenario:
        scenario.write("halves = { value = \"share('broken', 'busy')\", every = 250 }\n[baseline]\nrepair = 1\n")
        scenario.write("[goal]\nmaximise = 'broken'\nconstraints = 'broken <= 0.27'\n")
    result = evtick.experiment(sweep)
    summary, series = result.to_frame(), result.series_frame()
    assert result.best["set"] == {"repair": 1} and result.goal["settled"]
    assert list(summary["standing"]) == ["infeasible", "best", "beaten"]
    assert list(summary["difference"].dropna()) == pytest.approx([1 / 3 - 1 / 5, 1 / 9 - 1 / 5], abs=0.02)
    assert list(series["from"]) == [0, 250] * 3
    assert list(series.groupby("repair")["mean"].mean()) == pytest.approx(list(summary["mean"]))


def test_an_unhandled_error_gives_a_warning(tmp_path):
    (tmp_path / "m.scxml").write_text(
        "<scxml xmlns='http://www.w3.org/2005/07/scxml' version='1.0'>"
        "<state id='a'><onentry><log expr='null.x'/></onentry></state>"
        "</scxml>"
    )
    (tmp_path / "s.toml").write_text("model = 'm.scxml'\nmeasures.now = 'sim.now'")
    with pytest.warns(evtick.EvtickWarning, match="not handle"):
        result = evtick.experiment(tmp_path / "s.toml", replications=2)
    assert [("TypeError" in run["error"], run["replication"]) for run in result.unhandled_errors] == [
        (True, 0),
        (True, 1),
    ]


def test_the_recipe_for_optuna_finds_the_least_cost(examples, monkeypatch):
    page = (examples.parent / "docs" / "python.md").read_text()
    [recipe] = [block for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL) if "optuna" in block]
    monkeypatch.chdir(examples.parent)
    names = {}
    exec(recipe, names)
    # The cost is 25 / (4 repair + 1) + repair, whose least value is 4.75, at 2.25.
    assert 25 / (4 * names["repair"] + 1) + names["repair"] < 4.9
    assert names["fair_cost"] == pytest.approx(4.75, abs=0.4)
