"""`backend="mrbc"` gives what networkx gives, or declines."""

import json
import logging
import math
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from samples import KINDS, assert_same, tangle

from _mrbc_networkx import get_info

pytestmark = pytest.mark.filterwarnings("error")


def compare(function, *args, **kwargs):
    ours = function(*args, **kwargs, backend="mrbc")
    assert type(ours) is dict
    assert_same(ours, function(*args, **kwargs, backend="networkx"))


def test_networkx_own_tests_pass_and_reach_mrbc(tmp_path):
    names = ["betweenness_centrality", "betweenness_centrality_subset"]
    names += ["closeness_centrality", "harmonic_centrality"]
    modules = [f"networkx.algorithms.centrality.tests.test_{name}" for name in names]
    environment = {
        **os.environ,
        "NETWORKX_TEST_BACKEND": "mrbc",
        # The tests also build graphs, and call functions that mrbc does not have.
        "NETWORKX_FALLBACK_TO_NX": "True",
        "PYTHONPATH": str(Path(__file__).parent),
        "CALLS_FILE": "calls.json",
    }
    command = [sys.executable, "-m", "pytest", "-q", "-p", "count_backend_calls", "--pyargs"]
    subprocess.run([*command, *modules], cwd=tmp_path, env=environment, check=True, timeout=200)
    answered, declined = json.loads((tmp_path / "calls.json").read_text())
    assert answered.keys() == get_info()["functions"].keys()
    assert min(answered.values()) >= 10
    assert declined == []


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("weight", [None, "length", "absent"])
@pytest.mark.parametrize("normalized", [False, True])
def test_betweenness(kind, weight, normalized):
    graph = tangle(kind, 7)
    options = {"weight": weight, "normalized": normalized}
    for k in (None, 1, 5, len(graph)):
        compare(nx.edge_betweenness_centrality, graph, k, seed=3, **options)
        for endpoints in (False, True):
            compare(nx.betweenness_centrality, graph, k, seed=3, endpoints=endpoints, **options)
    some = list(graph)
    for sources, targets in [(some[:9] + some[2:4], [*some[6:], "absent"]), ([], some), (some, [])]:
        compare(nx.betweenness_centrality_subset, graph, sources, targets, **options)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("distance", [None, "length"])
def test_closeness_and_harmonic_centrality(kind, distance):
    graph = tangle(kind, 8)
    some = list(graph)
    for wf_improved in (False, True):
        compare(nx.closeness_centrality, graph, distance=distance, wf_improved=wf_improved)
    ours = nx.closeness_centrality(graph, some[3], distance, backend="mrbc")
    assert ours == pytest.approx(nx.closeness_centrality(graph, some[3], distance))
    for nbunch in (None, some[2:7], some[4], []):
        for sources in (None, [*some[5:8], "absent"], some[1:], []):
            compare(nx.harmonic_centrality, graph, nbunch, distance, sources)


@pytest.mark.parametrize("kind", KINDS)
def test_weight_functions_views_and_tiny_graphs(kind):
    def squared(u, v, data):
        parallel = data.values() if kind().is_multigraph() else [data]
        return min(edge["length"] ** 2 for edge in parallel)

    whole = tangle(kind, 9)
    tiny = [nx.empty_graph(n, kind) for n in range(3)] + [tangle(kind, 1, 3, 4)]
    for graph in [
        whole,
        whole.subgraph(list(whole)[:2:-1]),
        whole.subgraph(list(whole)[:9]),
        *tiny,
    ]:
        compare(nx.betweenness_centrality, graph, weight=squared, endpoints=True)
        compare(nx.edge_betweenness_centrality, graph, weight=squared)
        compare(nx.closeness_centrality, graph, distance=squared)
        compare(nx.harmonic_centrality, graph, distance=squared)


def test_a_numpy_generator_draws_the_same_sample():
    graph = nx.karate_club_graph()
    ours, theirs = (
        nx.betweenness_centrality(graph, k=6, seed=np.random.default_rng(2), backend=backend)
        for backend in ("mrbc", "networkx")
    )
    assert_same(ours, theirs)


def test_a_weight_that_is_changed_in_place_counts():
    graph = nx.cycle_graph(4)
    assert nx.betweenness_centrality(graph, weight="w", backend="mrbc")[0] > 0
    graph[0][1]["w"] = 9
    assert nx.betweenness_centrality(graph, weight="w", backend="mrbc")[0] == 0


def test_float_lengths_tie_by_our_rule():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.3)])
    options = {"weight": "weight", "normalized": False}
    assert nx.betweenness_centrality(graph, **options, backend="mrbc")[1] == 0.5


@pytest.mark.parametrize(
    ("value", "weight", "reason"),
    [
        (0, "w", "zero"),
        (math.inf, "w", "infinite"),
        (Fraction(1, 3), "w", "Fraction"),
        (2**60 + 1, "w", "whole weights"),
        (1, lambda u, v, data: 1 + u, "order of the ends"),
    ],
)
def test_it_declines_with_a_reason_and_networkx_then_runs_by_priority(
    value, weight, reason, caplog
):
    graph = nx.cycle_graph(5)
    graph[0][1]["w"] = value
    with caplog.at_level(logging.DEBUG, "networkx"), pytest.raises(NotImplementedError):
        nx.betweenness_centrality(graph, weight=weight, backend="mrbc")
    assert reason in caplog.text
    expected = nx.betweenness_centrality(graph, weight=weight)
    with nx.config(backend_priority=["mrbc"]):
        assert nx.betweenness_centrality(graph, weight=weight) == expected


def test_it_raises_what_networkx_raises():
    graph = nx.path_graph(4)
    with pytest.raises(nx.NodeNotFound):
        nx.closeness_centrality(graph, u=9, backend="mrbc")
    with pytest.raises(ValueError, match="larger than population"):
        nx.betweenness_centrality(graph, k=5, backend="mrbc")
    with pytest.raises(KeyError):
        nx.betweenness_centrality_subset(graph, [9], [0], backend="mrbc")
