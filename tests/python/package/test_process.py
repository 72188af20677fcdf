"""A call can be watched and interrupted, and allows other threads and forks."""

import logging
import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import mrbc


def random_edges(vertices, seed=0):
    return np.random.default_rng(seed).integers(vertices, size=(4 * vertices, 2))


def score(seed):
    return mrbc.betweenness(random_edges(600, seed), threads=2).array.tolist()


def test_threads_and_forked_children_get_the_same_scores():
    expected = list(map(score, range(4)))
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(score, range(4))) == expected
    with multiprocessing.get_context("fork").Pool(2) as children:
        assert children.map_async(score, range(4)).get(timeout=60) == expected


@pytest.mark.parametrize("call", [mrbc.betweenness, mrbc.closeness])
def test_ctrl_c_ends_a_long_run_and_the_next_one_works(call):
    """Another thread sends the signal, which it can only while the call has let go of the lock."""
    with ThreadPoolExecutor(1) as other:
        sent = []

        def interrupt_once(done, total):
            if not sent:
                sent.append(other.submit(os.kill, os.getpid(), signal.SIGINT))

        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        with pytest.raises(KeyboardInterrupt):
            call(random_edges(100_000), batch=1, no_reduce=True, progress=interrupt_once)
        signal.signal(signal.SIGINT, previous)
    assert mrbc.betweenness([(0, 1), (1, 2)])[1] == 1


def test_progress_ends_at_its_total(capsys):
    reports = []
    edges = random_edges(600)
    mrbc.betweenness(edges, sample=200, progress=lambda *report: reports.append(report))
    assert reports == sorted(reports)
    assert reports[-1] == (200, 200)
    mrbc.closeness(edges, sample=200, progress=True)
    assert "100% of 200 searches" in capsys.readouterr().err


def test_the_librarys_log_goes_to_logging(caplog):
    with caplog.at_level(logging.INFO, "mrbc"):
        mrbc.betweenness([(0, 1), (0, 1), (1, 1)], sources=[0, 0])
    logged = {(record.levelname, record.message) for record in caplog.records}
    assert ("INFO", "dropped 1 self loops, merged 1 repeated arcs") in logged
    assert ("WARNING", "1 repeated sources count once") in logged


@pytest.mark.parametrize(
    ("module", "absent"), [("mrbc", "networkx scipy pandas igraph"), ("networkx", "mrbc numpy")]
)
def test_an_import_loads_nothing_needless(module, absent):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert set(absent.split()) & set(loaded.decode().split()) == set()
