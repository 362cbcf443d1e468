import os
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
            # The workers must do with the sources that the tasks carry.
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
