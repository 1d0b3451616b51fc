"""A real Dask scheduler and two worker processes, on loopback."""

import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest
from distributed import Client, LocalCluster

from eventsim import EnergyModel, EventsimError, evaluate, parallel
from eventsim.parallel import Workers
from eventsim.sweep.grid import read_grid
from eventsim.sweep.runner import run_sweep

LOOPBACK = "127.0.0.1"


@pytest.fixture
def cluster(tmp_path):
    with (
        LocalCluster(n_workers=0, processes=True, host=LOOPBACK, dashboard_address=None) as local,
        Client(local, set_as_default=False) as client,
    ):
        words = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        words += ["--host", LOOPBACK, "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        words += ["--local-directory", tmp_path]
        workers = [subprocess.Popen([*words, "--name", str(number)]) for number in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            yield SimpleNamespace(scheduler=local.scheduler, workers=workers)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_results_equal_the_serial_runs_though_a_worker_is_killed(
    cluster, sweep_file, tmp_path, database, pool_model
):
    killed = []

    def kill_a_busy_worker(task, done, total):
        if task == "Sweeping" and done and not killed:
            busy = [each for each in list(cluster.scheduler.workers.values()) if each.processing]
            killed.append(cluster.workers[int(busy[0].name)])
            killed[0].kill()

    address = cluster.scheduler.address
    grid = read_grid(sweep_file("hidden.neurons = [1, 2, 3, 4]\nticks = [20, 30, 40]"))
    serial, _ = run_sweep(grid, tmp_path / "serial", Workers(1), EnergyModel())
    shared, _ = run_sweep(
        grid, tmp_path / "shared", Workers(scheduler=address), EnergyModel(), kill_a_busy_worker
    )
    assert [worker.wait() for worker in killed] == [-9]
    assert all(point.result for point in serial)
    assert [point.result for point in shared] == [point.result for point in serial]

    here, there = (evaluate(database, start=pool_model, scheduler=at) for at in (None, address))
    assert there.to_dict() == here.to_dict()


def test_a_scheduler_that_does_not_answer_gets_a_message(monkeypatch):
    monkeypatch.setattr(parallel, "_CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as silent:
        silent.bind((LOOPBACK, 0))
        workers = Workers(scheduler=f"tcp://{LOOPBACK}:{silent.getsockname()[1]}")
        with pytest.raises(EventsimError, match="No Dask scheduler"):
            list(workers.as_finished(abs, [1]))
