"""The package's calls give the answers of networkx and igraph, from every kind of graph."""

import doctest
import gzip
import math
import subprocess
import sys
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from samples import KINDS, assert_same, tangle

import mrbc

PATH = [(0, 1), (1, 2), (2, 3), (3, 4)]


def test_the_docstring_runs():
    assert doctest.testmod(mrbc) == (0, 3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("weight", [None, "length"])
@pytest.mark.parametrize("seed", range(3))
def test_a_networkx_graph_gets_the_answers_of_networkx(kind, weight, seed):
    graph = tangle(kind, seed)
    scores = mrbc.betweenness(graph, weight=weight)
    assert_same(scores, nx.betweenness_centrality(graph, weight=weight, normalized=False))
    assert scores.array.tolist() == np.array(scores).tolist() == [scores[v] for v in graph]
    options = {"weight": weight, "normalized": True, "endpoints": True}
    assert_same(mrbc.betweenness(graph, **options), nx.betweenness_centrality(graph, **options))

    edges = mrbc.edge_betweenness(graph, weight=weight, normalized=True)
    assert_same(edges, nx.edge_betweenness_centrality(graph, weight=weight))
    assert edges.edges == list(graph.edges)

    rows = mrbc.closeness(graph, weight=weight, incoming=True)
    assert_same(rows, nx.closeness_centrality(graph, distance=weight, wf_improved=False))
    assert_same(rows.harmonic, nx.harmonic_centrality(graph, distance=weight))
    table, outgoing = mrbc.distances(graph, weight=weight), mrbc.closeness(graph, weight=weight)
    for source, lengths in nx.shortest_path_length(graph, weight=weight):
        assert dict(table[source]) == dict.fromkeys(graph, math.inf) | lengths
        assert outgoing.reached[source] == len(lengths) - 1
        assert outgoing.eccentricity[source] == max(lengths.values())


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_every_kind_of_graph_gets_the_scores_of_igraph(directed, weighted, tmp_path):
    """The graph is large enough to be scored on other threads."""
    rng = np.random.default_rng(5)
    size = 400
    pairs = {(v, (v + 1) % size) for v in range(size)}
    pairs |= {(min(pair), max(pair)) for pair in rng.integers(size, size=(900, 2)).tolist()}
    ends = np.array(sorted(pairs - {(0, size - 1)}))
    lengths = rng.integers(1, 6, len(ends))
    reference = igraph.Graph(ends.tolist(), directed=directed, edge_attrs={"weight": lengths})
    expected = reference.betweenness(weights="weight" if weighted else None)

    table = np.column_stack([ends, lengths])
    frame = pd.DataFrame({"Length": lengths, "to": ends[:, 1], "from": ends[:, 0], "note": "x"})
    frame.to_csv(tmp_path / "edges.csv", index=False)
    matrix = scipy.sparse.coo_array((lengths, ends.T), shape=(size, size))
    matrices = [matrix.asformat(name) for name in ("coo", "csr", "csc", "lil", "dok", "bsr")]
    tables = [table, table.astype(float), table.tolist(), frame, frame.to_records(index=False)]
    others = [reference, reference.to_networkx(), tmp_path / "edges.csv", pd.DataFrame(table)]
    for graph in [*matrices, scipy.sparse.csr_matrix(matrix), *tables, *others]:
        scores = mrbc.betweenness(graph, directed=directed, weighted=weighted)
        assert scores.array == pytest.approx(expected, rel=1e-9), type(graph)

    expected = reference.edge_betweenness(weights="weight" if weighted else None)
    for graph in (reference, frame):
        scores = mrbc.edge_betweenness(graph, directed=directed, weighted=weighted)
        assert scores.array == pytest.approx(expected, rel=1e-9)
    for graph in (matrix, tmp_path / "edges.csv"):
        scores = mrbc.edge_betweenness(graph, directed=directed, weighted=weighted)
        listed = zip(ends.tolist(), expected, strict=True)
        assert all(scores[u, v] == pytest.approx(score) for (u, v), score in listed if u != v)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"cutoff": 2}, [0, 1, 1, 1, 0]),
        ({"cutoff": 0.3, "weight": [0.1] * 4}, [0, 2, 3, 2, 0]),
        ({"sources": [0], "targets": iter([3])}, [0, 0.5, 0.5, 0, 0]),
        ({"sources": []}, [0, 0, 0, 0, 0]),
        ({"vertex_weights": {0: 10, 3: 3}}, [0, 30, 30, 0, 0]),
        ({"vertex_weights": pd.Series({3: 3, 0: 10})}, [0, 30, 30, 0, 0]),
        ({"vertex_weights": [10, 0, 0, 3, 0]}, [0, 30, 30, 0, 0]),
        ({"sample": 5}, [0, 3, 4, 3, 0]),
        ({"schedule": "pipelined", "batch": 2, "threads": 3, "memory": "8G"}, [0, 3, 4, 3, 0]),
    ],
)
def test_questions_on_a_path(options, expected):
    assert mrbc.betweenness(PATH, undirected=True, **options).array == pytest.approx(expected)


def test_several_cutoffs_give_a_result_each():
    near, far = mrbc.betweenness(PATH, directed=False, cutoff=[2, 3]).items()
    assert (near[0], near[1].array.tolist()) == (2, [0, 1, 1, 1, 0])
    assert (far[0], far[1].array.tolist()) == (3, [0, 2, 3, 2, 0])
    assert mrbc.edge_betweenness(PATH, cutoff=(9, 1))[1].array.tolist() == [1, 1, 1, 1]


def test_sources_choose_the_rows_of_closeness_and_distances():
    table = mrbc.distances(PATH, sources=[3, 0], cutoff=2)
    assert list(table) == [3, 0]
    assert table.array.tolist() == [[math.inf] * 3 + [0, 1], [0, 1, 2] + [math.inf] * 2]
    assert_same(mrbc.closeness(PATH, directed=False, sources=[1]), {1: 4 / 7})


def test_a_bounded_sample_keeps_its_bound_and_a_seed_fixes_a_sample():
    graph = nx.gnm_random_graph(3000, 4500, seed=1, directed=True)
    exact = mrbc.betweenness(graph, normalized=True)
    sampled = mrbc.betweenness(graph, normalized=True, epsilon=0.1, delta=0.01)
    assert exact.error_bound == 0 < np.abs(exact.array - sampled.array).max()
    assert np.abs(exact.array - sampled.array).max() < sampled.error_bound <= 0.1
    first, again, other = (mrbc.betweenness(graph, sample=9, seed=seed) for seed in (4, 4, 5))
    assert first == again != other
    assert first.error_bound is None


def test_weights_become_lengths_before_repeats_are_merged():
    strengths = [("a", "b", 4), ("b", "c", 4), ("a", "c", 1), ("b", "a", 2), ("c", "d", 0)]
    scores = mrbc.edge_betweenness(strengths, directed=False, inverse_weights=True)
    assert scores.array.tolist() == [2, 2, 0, 0, 0]
    assert (len(scores), scores["b", "a"]) == (4, 2)
    raised = [(0, 1, 1), (1, 2, 0), (2, 3, 1), (0, 3, 3), (1, 2, 0.25)]
    assert mrbc.edge_betweenness(raised, min_weight=0.5).array.tolist() == [3, 2, 3, 0, 2]


def test_direction_follows_the_graph_unless_it_is_given():
    assert mrbc.betweenness(nx.path_graph(3), directed=True)[1] == 2
    assert mrbc.betweenness(nx.DiGraph([(0, 1), (2, 1)]))[1] == 0
    assert mrbc.betweenness(nx.DiGraph([(0, 1), (2, 1)]), directed=False)[1] == 1
    assert (1, 0) not in mrbc.edge_betweenness(PATH)


def test_labels_keep_their_values(tmp_path):
    assert dict(mrbc.betweenness([(2**40, 5), (-7, 2**40)])) == {-7: 0, 5: 0, 2**40: 1}
    large = np.array([(2**64 - 1, 2**64 - 2), (2**64 - 2, 1)], np.uint64)
    assert mrbc.betweenness(large)[2**64 - 2] == 1
    assert mrbc.betweenness([("b", (1, 2)), ((1, 2), 3)]).vertices == ["b", (1, 2), 3]
    (tmp_path / "g.gz").write_bytes(gzip.compress("x;Zoé;1\nx;7;Zoé\n".encode()))
    columns = {"source_column": 2, "target_column": 3, "header": False, "delimiter": ";"}
    scores = mrbc.betweenness(str(tmp_path / "g.gz"), sources=["7"], **columns)
    assert dict(scores) == {"Zoé": 1, "1": 0, "7": 0}


def test_an_undirected_matrix_keeps_the_lighter_of_two_mirrored_entries():
    for back, middle in [(5, 1), (1, 0)]:
        matrix = scipy.sparse.csr_array([[0, 1, 5], [1, 0, 1], [back, 1, 0]])
        scores = mrbc.betweenness(matrix, directed=False, weighted=True)
        assert scores.array.tolist() == [0, middle, 0]


def test_the_example_draws_its_picture(tmp_path):
    script = Path(__file__).parents[3] / "examples/streets.py"
    subprocess.run([sys.executable, script], cwd=tmp_path, check=True, timeout=200)
    assert (tmp_path / "streets.png").read_bytes().startswith(b"\x89PNG")


def test_a_matrix_sums_its_repeats_and_warns_of_stored_zeros(caplog):
    matrix = scipy.sparse.coo_array(([1, 1, 1.5, 1.5], ([0, 1, 0, 0], [1, 2, 2, 2])), (3, 3))
    assert mrbc.betweenness(matrix, weighted=True)[1] == 1
    assert matrix.nnz == 4
    assert mrbc.betweenness(scipy.sparse.coo_array(([1, 0], ([0, 1], [1, 2])), (3, 3)))[1] == 1
    assert "1 stored zeros count as arcs" in caplog.text


@pytest.mark.parametrize(
    "graph", [[], np.empty((0, 2)), nx.Graph(), nx.empty_graph(1), igraph.Graph(2)]
)
def test_a_graph_without_edges(graph):
    assert not mrbc.betweenness(graph, normalized=True).array.any()
    assert not mrbc.edge_betweenness(graph)
    assert not mrbc.closeness(graph).array.any()
    assert not mrbc.distances(graph).array.diagonal().any()
