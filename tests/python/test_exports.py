"""Files that networkx, igraph, pandas, SciPy and NumPy write are read as the graphs they hold."""

import binsparse
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from binsparse.conversions import to_scipy

NAMES = ["Zoë", "Lee, Ann", "a & <b>", "=1+1", "O'Neil", "日本", "x;y", "New York"]


def sample(directed, labels=None):
    graph = nx.gnm_random_graph(8, 18, seed=3, directed=directed)
    for tail, head, data in graph.edges(data=True):
        data["weight"] = 1 + tail + head / 4
    return nx.relabel_nodes(graph, dict(enumerate(labels))) if labels else graph


def expected(graph, weighted=True):
    arcs = graph.to_directed().edges(data="weight")
    return {(str(tail), str(head)): weight if weighted else 1 for tail, head, weight in arcs}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("name", ["g.gml", "g.graphml", "g.graphml.gz", "g.gexf.bz2", "g.net"])
def test_networkx_formats(read, tmp_path, name, directed):
    graph = sample(directed, NAMES)
    writers = {"gml": nx.write_gml, "graphml": nx.write_graphml_xml, "net": nx.write_pajek}
    writers["gexf"] = nx.write_gexf
    writers[name.split(".")[1]](graph, str(tmp_path / name))
    assert read(name) == (directed, expected(graph))


@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_weighted_edgelist])
@pytest.mark.parametrize(
    ("labels", "delimiter"), [(None, " "), (None, ","), (list("abcdefgh"), " "), (NAMES, "\t")]
)
def test_networkx_edge_lists(read, tmp_path, write, labels, delimiter):
    graph = sample(True, labels)
    write(graph, tmp_path / "g.txt", delimiter=delimiter)
    assert read("g.txt", "--weighted") == (True, expected(graph))


def test_networkx_grid_with_empty_attributes(read, tmp_path):
    graph = nx.grid_2d_graph(3, 3)
    nx.write_edgelist(graph, tmp_path / "g.txt")
    assert read("g.txt", "--undirected") == (False, expected(graph, weighted=False))


@pytest.mark.parametrize("write", [nx.write_adjlist, nx.write_multiline_adjlist])
def test_networkx_adjacency_lists_are_refused(mrbc, tmp_path, write):
    write(sample(False), tmp_path / "g.txt")
    assert "adjacency list" in mrbc("convert", "g.txt", "out.h5", status=1).stderr


@pytest.mark.parametrize("labels", [None, NAMES])
@pytest.mark.parametrize(
    "options",
    [{}, {"index": False}, {"sep": ";", "decimal": ","}, {"sep": "\t", "encoding": "utf-16"}],
)
def test_pandas(read, tmp_path, labels, options):
    graph = sample(True, labels)
    nx.to_pandas_edgelist(graph).to_csv(tmp_path / "g.csv", **options)
    assert read("g.csv", "--weighted") == (True, expected(graph))


def test_numpy_floats(read, tmp_path):
    graph = sample(True)
    np.savetxt(tmp_path / "g.txt", list(graph.edges(data="weight")), header="from to weight")
    assert read("g.txt") == (True, expected(graph))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("matrix", [nx.to_scipy_sparse_array, nx.to_numpy_array])
def test_scipy_matrix_market(read, tmp_path, matrix, directed):
    graph = sample(directed, range(1, 9))
    scipy.io.mmwrite(tmp_path / "g.mtx", matrix(graph))
    assert read("g.mtx") == (directed, expected(graph))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("kind", ["gml", "graphml", "graphmlz", "pajek", "ncol"])
def test_igraph_formats(read, tmp_path, kind, directed):
    graph = sample(directed, list("abcdefgh") if kind == "ncol" else NAMES)
    copy = igraph.Graph.TupleList(graph.edges(data="weight"), directed=directed, weights=True)
    copy.write(str(tmp_path / "g"), format=kind)
    flags = ["--undirected"] if kind == "ncol" and not directed else []
    assert read("g", *flags) == (directed, expected(graph))


def test_igraph_dimacs(read, tmp_path):
    copy = igraph.Graph([(0, 1), (2, 1)], directed=True)
    copy.write_dimacs(str(tmp_path / "g"), 0, 2, [1.5, 2])
    assert read("g") == (True, {("1", "2"): 1.5, ("3", "2"): 2})


@pytest.mark.parametrize("write", [nx.write_weighted_edgelist, nx.write_edgelist])
def test_networkx_tuples_with_weights(read, tmp_path, write):
    graph = nx.relabel_nodes(sample(True), lambda vertex: divmod(vertex, 3))
    write(graph, tmp_path / "g.txt")
    assert read("g.txt") == (True, expected(graph))


@pytest.mark.parametrize("labels", [None, NAMES])
@pytest.mark.parametrize("name", ["g.csv", "g.csv.xz", "g.csv.zip", "g.csv.tar.bz2"])
def test_pandas_adjacency_matrices(read, tmp_path, labels, name):
    graph = sample(True, labels)
    nx.to_pandas_adjacency(graph).to_csv(tmp_path / name)
    assert read(name) == (True, expected(graph))


def test_pandas_columns_without_names(read, tmp_path):
    graph = sample(True)
    pd.DataFrame(list(graph.edges(data="weight"))).to_csv(tmp_path / "g.csv")
    assert read("g.csv") == (True, expected(graph))


@pytest.mark.parametrize("weighted", [False, True])
def test_the_binsparse_package_loads_a_converted_graph(mrbc, tmp_path, weighted):
    graph = sample(True)
    nx.write_edgelist(graph, tmp_path / "g.txt", data=weighted)
    mrbc("convert", "g.txt", "g.h5")
    matrix = to_scipy(binsparse.load_binsparse(tmp_path / "g.h5"))
    weight = "weight" if weighted else None
    assert (matrix.toarray() == nx.to_numpy_array(graph, range(8), weight=weight)).all()
