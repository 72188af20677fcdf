"""Closeness and tables of distances give the answers of networkx and igraph."""

import json
import random

import h5py
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

KINDS = [(directed, weight) for directed in (False, True) for weight in (None, "weight")]


def make_graph(tmp_path, directed):
    """A graph in which not every vertex reaches every other."""
    graph = nx.gnm_random_graph(90, 170 if directed else 100, seed=5, directed=directed)
    draw = random.Random(5)
    nx.set_edge_attributes(graph, {edge: draw.randint(2, 9) / 4 for edge in graph.edges}, "weight")
    graph = nx.relabel_nodes(graph, {vertex: f"v{vertex}" for vertex in graph})
    nx.write_graphml(graph, tmp_path / "graph.graphml")
    return graph


@pytest.mark.parametrize(("directed", "weight"), KINDS)
def test_closeness(mrbc, tmp_path, directed, weight):
    graph = make_graph(tmp_path, directed)
    flags = ["--weighted"] if weight else []

    mrbc("closeness", "graph.graphml", *flags, "--incoming", "-o", "rows.csv")
    rows = pd.read_csv(tmp_path / "rows.csv", index_col="vertex")
    theirs = nx.closeness_centrality(graph, distance=weight, wf_improved=False)
    assert rows["closeness"].to_dict() == pytest.approx(theirs)
    theirs = nx.harmonic_centrality(graph, distance=weight)
    assert rows["harmonic"].to_dict() == pytest.approx(theirs)

    mrbc("closeness", "graph.graphml", *flags, "--cutoff", 3, "-o", "rows.h5", ranks=2)
    other = igraph.Graph.from_networkx(graph)
    settings = {"mode": "out", "weights": weight, "cutoff": 3}
    with h5py.File(tmp_path / "rows.h5") as file:
        assert list(file["vertex"].asstr()) == list(graph)
        assert file["closeness"][:] == pytest.approx(np.nan_to_num(other.closeness(**settings)))
        theirs = other.harmonic_centrality(normalized=False, **settings)
        assert file["harmonic"][:] == pytest.approx(theirs)
        options = json.loads(file.attrs["options"])
        assert (options["cutoff"], options["incoming"]) == (3, False)


@pytest.mark.parametrize(("directed", "weight"), KINDS)
def test_pairs_within_a_cutoff(mrbc, tmp_path, directed, weight):
    graph = make_graph(tmp_path, directed)
    flags = ["--weighted"] if weight else []
    mrbc("apsp", "graph.graphml", *flags, "--cutoff", 3, "-o", "pairs.csv")
    pairs = pd.read_csv(tmp_path / "pairs.csv", index_col=["source", "target"])
    lengths = nx.all_pairs_dijkstra_path_length(graph, cutoff=3, weight=weight)
    theirs = {(source, target): far for source, row in lengths for target, far in row.items()}
    assert pairs["distance"].to_dict() == theirs


def test_a_name_that_gives_no_format_is_written_as_hdf5_with_a_warning(mrbc, tmp_path):
    (tmp_path / "graph.txt").write_text("1 2\n")
    assert "pairs.txt will be HDF5" in mrbc("apsp", "graph.txt", "-o", "pairs.txt").stderr
    assert h5py.is_hdf5(tmp_path / "pairs.txt")
    assert "will be HDF5" not in mrbc("apsp", "graph.txt", "-o", "pairs.h5").stderr
