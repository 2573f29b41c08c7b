"""Sweeps and batches on a real Dask scheduler with two worker processes, all on the loopback address."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import fastrel as fr
import fastrel.cli.batch
from fastrel.cli import main
from tests.paths import DATA

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow

PACKAGE = Path(fr.__file__).parent
MODEL = str(PACKAGE / "examples" / "lindley.toml")
SCENARIOS = pd.DataFrame({"1.theta": np.arange(64, 464) / 256})
COMMAND = ["batch", MODEL, "--sweep", "sheet.csv", "--out", "out", "--scheduler"]
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture(scope="module")
def local_result():
    return fr.sweep(fr.load(MODEL), SCENARIOS)


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SCENARIOS.to_csv("sheet.csv", index=False)
    processes = []

    def dask(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(PACKAGE.parent), "DASK_TEMPORARY_DIRECTORY": "."}
        processes.append(
            subprocess.Popen([sys.executable, "-m", "dask", *arguments, *LOCAL], env=environment)
        )
        return processes[-1]

    try:
        scheduler = dask("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        contact = Path("scheduler.json")
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        assert address.startswith("tcp://127.0.0.1:")
        workers = {
            name: dask("worker", address, "--nthreads=1", "--no-nanny", "--name", name) for name in "xy"
        }
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield SimpleNamespace(address=address, client=client, scheduler=scheduler, workers=workers)
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_workers_take_a_defined_law_and_a_nested_parameter(cluster):
    study = fr.load(DATA / "format_1_defined_laws.toml")
    study = fr.Study(fr.System("plant", study.system), methods=fr.Hot())
    cases = {"plant.pump.lambda": [0.1, 0.2, 0.3]}
    table = fr.sweep(study, cases, executor=cluster.client)
    assert_frame_equal(table, fr.sweep(study, cases), check_exact=True)
    assert table.mttf.nunique() == 3


def test_draws_have_the_same_bits_on_a_cluster(cluster):
    study, uncertain = fr.load(MODEL), {("1.theta", "2.theta"): stats.lognorm(0.2, scale=0.7)}
    for model, table in ((study, "mref"), (study.system, "sensitivity")):
        here, there = (fr.propagate(model, uncertain, 64, 1, executor=x) for x in (None, cluster.client))
        assert_frame_equal(getattr(there, table)(), getattr(here, table)(), check_exact=True)


def test_a_worker_killed_in_the_middle_changes_nothing(cluster, local_result):
    busy = []

    def is_busy(dask_worker):
        return dask_worker.state.executed_count >= 3 and dask_worker.state.executing_count > 0

    def kill_one():
        (victim,) = (a for a, w in cluster.client.scheduler_info()["workers"].items() if w["name"] == "x")
        wait_until(lambda: cluster.client.run(is_busy, workers=[victim])[victim])
        cluster.workers["x"].kill()
        busy.append(any(cluster.client.processing().values()))

    killer = threading.Thread(target=kill_one, daemon=True)
    killer.start()
    table = fr.sweep(fr.load(MODEL), SCENARIOS, executor=cluster.client)
    killer.join()
    assert busy == [True] and len(cluster.client.nthreads()) == 1
    assert_frame_equal(table, local_result, check_exact=True)


def test_a_batch_that_loses_its_scheduler_says_so_and_resumes_locally(cluster, local_result, capsys):
    def kill_the_scheduler():
        wait_until(lambda: len(list(Path("out").glob("part-*"))) >= 2)
        cluster.client.close()
        cluster.scheduler.kill()

    killer = threading.Thread(target=kill_the_scheduler, daemon=True)
    killer.start()
    assert main([*COMMAND, cluster.address]) == 1
    killer.join()
    assert f"error: the Dask cluster at {cluster.address} failed" in capsys.readouterr().err
    assert main(COMMAND[:-1]) == 0
    assert "resuming" in capsys.readouterr().err
    assert_frame_equal(pd.read_parquet("out"), local_result, check_exact=True)


def test_a_batch_on_a_scheduler(cluster, local_result, capsys):
    SCENARIOS[:40].to_csv("sheet.csv", index=False)
    with open("sheet.csv", "a") as sheet:
        sheet.write("-1\n")
    assert main([*COMMAND, cluster.address]) == 3
    assert "row 42: component '1'" in capsys.readouterr().err
    assert all(cluster.client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    assert_frame_equal(pd.read_parquet("out"), local_result[: 40 * 75], check_exact=True)


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{}", "tcp://127.0.0.1:x{}", "tpc://127.0.0.1:{}"])
def test_no_scheduler_at_the_address(form, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(fastrel.cli.batch, "_CONNECT_SECONDS", 0.5)
    SCENARIOS.to_csv("sheet.csv", index=False)
    with socket.socket() as unanswered:  # bound, so that nothing else can have the port
        unanswered.bind(("127.0.0.1", 0))
        assert main([*COMMAND, form.format(unanswered.getsockname()[1])]) == 1
    assert "cannot reach a Dask scheduler" in capsys.readouterr().err
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("mishap", "words"),
    [
        (lambda client, future: client.restart(), "was restarted"),
        (lambda client, future: client.cancel(future), "cancelled the work"),
        (lambda client, future: client.close(), "is no longer connected"),
        (lambda client, future: None, "lost its workers"),
    ],
    ids=["restart", "cancel", "close", "deaths"],
)
def test_a_sweep_says_what_became_of_its_cluster_and_keeps_what_was_finished(
    mishap, words, local_result, tmp_path
):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with (
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=1, scheduler_kwargs={"allowed_failures": 0}, **options
        ) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        submit, futures = client.submit, []

        def submitting(*arguments, **keywords):
            if len(futures) < 6:
                futures.append(submit(*arguments, **keywords))
                return futures[-1]
            if len(futures) == 6:
                client.gather(futures)
                futures.append(submit(os._exit, 1) if "lost" in words else submit(time.sleep, 2))
                mishap(client, futures[-1])
                return futures[-1]
            return submit(*arguments, **keywords)

        client.submit = submitting
        with pytest.raises(RuntimeError, match=f"Dask {words}.* of 400 scenarios were finished") as caught:
            fr.sweep(fr.load(MODEL), SCENARIOS, executor=client)
    assert "NoneType" not in str(caught.value)
    done = len(SCENARIOS) - len(caught.value.unfinished)
    assert done >= 3 and f"the first {done} of" in str(caught.value)
    assert_frame_equal(caught.value.table, local_result[: done * 75], check_exact=True)
