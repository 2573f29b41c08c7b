"""Objects survive pickling, fork, spawn, and use from many threads at once."""

import copy
import multiprocessing
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import fastrel as fr

TIMES = np.linspace(0, 6, 200_000)  # enough to be shared between threads


def study():
    """One of everything: a diagram, a convolution, a mixture, a derived law and a common cause."""
    wear = fr.Weibull(shape=1.5, scale=2)
    laws = {
        "a": wear,
        "b": wear,
        "c": fr.Standby([wear, fr.Exponential(rate=1)], switch=0.9),
        "d": fr.Mixture([wear, fr.Lognormal(mu=0, sigma=0.5)], weights=[0.3, 0.7]),
        "e": wear.given(age=0.5),
    }
    system = fr.System(fr.bridge(*laws), laws, common_cause=[fr.CommonCause(["a", "b"], beta=0.1)])
    return fr.Study(system, improve=[["d"]], methods=[fr.Hot(), fr.Switched(0.9)], levels=[0.5])


def results(study):
    """Bytes, so that equal results are equal in every bit."""
    system = study.system
    parts = [
        system.sf(TIMES, workers=2),
        system.isf([0.1, 0.9]),
        system.mttf(),
        study.mref().factor,
        study.sref().factor,
    ]
    return b"".join(np.asarray(part).tobytes() for part in parts)


@pytest.fixture(scope="module")
def expected():
    return results(study())


@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
def test_pickling(protocol, expected):
    original = study()
    restored = pickle.loads(pickle.dumps(original, protocol))
    assert restored == original == copy.deepcopy(original)
    assert results(restored) == expected


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_other_processes(method, expected):
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        assert pool.submit(results, study()).result(timeout=120) == expected


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_fork_inherits_objects_that_other_threads_are_using(expected):
    shared, stop = study(), threading.Event()

    def keep_busy():
        while not stop.is_set():
            shared.system.sf(TIMES, workers=2)

    def in_child():
        assert results(shared) == expected

    busy = threading.Thread(target=keep_busy)
    busy.start()
    children = [multiprocessing.get_context("fork").Process(target=in_child, daemon=True) for _ in range(3)]
    try:
        for child in children:
            child.start()
    finally:
        stop.set()
        busy.join()
    for child in children:
        child.join(120)
    assert [child.exitcode for child in children] == [0, 0, 0]


def at_once(function, threads=12):
    barrier = threading.Barrier(threads)

    def run(_):
        barrier.wait()
        return function()

    with ThreadPoolExecutor(threads) as pool:
        return set(pool.map(run, range(threads)))


def test_many_threads_share_a_fresh_study(expected):
    shared = study()
    assert at_once(lambda: results(shared)) == {expected}


def test_many_threads_share_a_lifetime_that_calls_back():
    system = fr.System(fr.parallel("a", "b"), stats.halfnorm())
    assert at_once(system.mttf) == {system.mttf()}
    assert system.mttf() == pytest.approx(2 / np.sqrt(np.pi), rel=1e-9)
