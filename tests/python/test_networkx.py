"""Every scoring option gives networkx's answer, and igraph agrees on the defaults."""

import csv
import itertools
import json
import random
import subprocess

import h5py
import igraph
import networkx as nx
import pytest


def make_graph(tmp_path, directed):
    graph = nx.gnm_random_graph(40, 90 if directed else 55, seed=3, directed=directed)
    draw = random.Random(3)
    nx.set_edge_attributes(graph, {edge: draw.randint(1, 4) for edge in graph.edges}, "weight")
    graph = nx.relabel_nodes(graph, {vertex: f"v{vertex}" for vertex in graph})
    nx.write_graphml(graph, tmp_path / "graph.graphml")
    return graph


def written_scores(tmp_path, directed):
    with open(tmp_path / "scores.csv", newline="") as file:
        rows = list(csv.reader(file))[1:]
    return {key(row[:-1], directed): float(row[-1]) for row in rows}


def key(ends, directed):
    ends = [ends] if isinstance(ends, str) else ends
    return tuple(ends if directed else sorted(ends))


@pytest.mark.parametrize("schedule", ["packed", "pipelined"])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_every_option(mrbc, tmp_path, directed, weighted, schedule):
    graph = make_graph(tmp_path, directed)
    sources = list(graph)[5:17]
    (tmp_path / "sources.txt").write_text("\n".join(sources))
    for index, choice in enumerate(itertools.product([False, True], repeat=4)):
        normalized, edges, endpoints, listed = choice
        if listed and endpoints:
            continue  # networkx has no such function.
        settings = {"normalized": normalized, "weight": "weight" if weighted else None}
        if listed:
            function = nx.edge_betweenness_centrality_subset if edges else None
            function = function or nx.betweenness_centrality_subset
            expected = function(graph, sources, list(graph), **settings)
        elif edges:
            expected = nx.edge_betweenness_centrality(graph, **settings)
        else:
            expected = nx.betweenness_centrality(graph, endpoints=endpoints, **settings)

        names = ["--normalized", "--edges", "--endpoints", "--sources=sources.txt", "--weighted"]
        flags = [*itertools.compress(names, [*choice, weighted]), f"--schedule={schedule}"]
        mrbc("bc", "graph.graphml", *flags, "-o", "scores.csv", ranks=3 if index == 12 else 0)
        expected = {key(ends, directed): score for ends, score in expected.items()}
        assert written_scores(tmp_path, directed) == pytest.approx(expected, abs=1e-12), flags


@pytest.mark.parametrize("directed", [False, True])
def test_h5py_and_h5dump_read_the_scores_and_igraph_agrees(mrbc, tmp_path, directed):
    graph = make_graph(tmp_path, directed)
    mrbc("bc", "graph.graphml", "-o", "scores.h5", ranks=2)
    with h5py.File(tmp_path / "scores.h5") as file:
        assert list(file["vertex"].asstr()) == list(graph)
        expected = igraph.Graph.from_networkx(graph).betweenness()
        assert file["betweenness"][:] == pytest.approx(expected, abs=1e-12)
        assert file.attrs["mrbc_format_version"] == 1
        assert json.loads(file.attrs["options"])["directed"] == directed
        assert len(file.attrs["graph_fingerprint"]) == 16
    dump = subprocess.run(["h5dump", "scores.h5"], cwd=tmp_path, capture_output=True, check=True)
    assert b'DATASET "betweenness"' in dump.stdout
