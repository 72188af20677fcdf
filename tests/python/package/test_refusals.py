"""Bad input raises an ordinary exception that says what is wrong."""

import math

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import mrbc

PATH = [("a", "b", 1), ("b", "c", 2)]


@pytest.mark.parametrize(
    ("graph", "options", "error", "message"),
    [
        (7, {}, TypeError, "not int"),
        ({0: [1]}, {}, TypeError, "not dict"),
        (["ab", "bc"], {}, TypeError, "must be a tuple"),
        ([(0, 1), (1, 2, 3)], {}, ValueError, "same number"),
        ([(0, None)], {}, ValueError, "row 0.*None"),
        (np.array([[0, 1], [1, 2.5]]), {}, ValueError, "row 1.*2.5"),
        (np.array([[0, 2.0**53]]), {}, ValueError, "whole number below"),
        (np.arange(4), {}, ValueError, "shape"),
        (np.ones((2, 5)), {}, ValueError, "array.T"),
        (np.eye(3, k=1), {}, ValueError, "adjacency matrix"),
        (pd.DataFrame({"u": ["a", None], "v": ["b", "c"]}), {}, ValueError, "row 1"),
        (pd.DataFrame({"link": [7], "a": [1], "b": [2]}), {}, ValueError, "source_column"),
        (scipy.sparse.csr_array((2, 3)), {}, ValueError, "square"),
        (scipy.sparse.eye_array(2) * 1j, {"weighted": True}, TypeError, "real numbers"),
        (scipy.sparse.eye_array(2), {"weight": "length"}, ValueError, "weighted=True"),
        (nx.path_graph("ab"), {"weight": "cost"}, ValueError, r"\('a', 'b'\) has no attribute"),
        (nx.path_graph(2), {"weighted": True}, ValueError, "name it with `weight`"),
        (nx.path_graph(2), {"delimiter": ","}, ValueError, "does not apply"),
        (igraph.Graph([(0, 1)]), {"weight": "cost"}, ValueError, "no attribute 'cost'"),
        (PATH, {"weight": [1, 0]}, ValueError, r"\('b', 'c'\), the weight 0 .*`min_weight`"),
        (PATH, {"weight": [1, -1]}, ValueError, "not a positive finite"),
        (PATH, {"weight": [1, math.nan]}, ValueError, "NaN"),
        (PATH, {"weight": [1, "far"]}, ValueError, "must be numbers"),
        (PATH, {"weight": [1]}, ValueError, "1 numbers for 2 edges"),
        (PATH, {"weight": 2}, ValueError, "numbered from 1"),
        (PATH, {"min_weight": 0}, ValueError, "`min_weight`"),
        (PATH, {"sources": ["z"]}, ValueError, "'z' is not a vertex"),
        (PATH, {"targets": "abc"}, TypeError, "collection"),
        (PATH, {"sources": np.ones(3, bool)}, TypeError, "mask"),
        (PATH, {"vertex_weights": {"b": -1}}, ValueError, "'b' needs a finite weight"),
        (PATH, {"sample": 0}, ValueError, "`sample`"),
        (PATH, {"sample": 1, "epsilon": 0.1}, ValueError, "give one"),
        (PATH, {"epsilon": 2}, ValueError, "between 0 and 1"),
        (PATH, {"delta": 0.1}, ValueError, "`epsilon`"),
        (PATH, {"cutoff": -1}, ValueError, "0 or more"),
        (PATH, {"cutoff": [1, 1.0]}, ValueError, "each once"),
        (PATH, {"threads": 1.5}, TypeError, "whole number"),
        (PATH, {"directed": True, "undirected": True}, ValueError, "contradict"),
        (PATH, {"normalised": True}, TypeError, "unexpected keyword"),
        (PATH, {"memory": "1M"}, MemoryError, "raise the budget"),
        (scipy.sparse.coo_array((10**12, 10**12)), {}, MemoryError, "do not fit"),
        ("no-such-file.txt", {}, FileNotFoundError, "no-such-file.txt"),
    ],
)
def test_betweenness_refuses(graph, options, error, message):
    with pytest.raises(error, match=message):
        mrbc.betweenness(graph, **options)


def test_a_fault_in_a_file_names_its_line(tmp_path):
    (tmp_path / "g.txt").write_text("1 2 1\n2 3 -4\n")
    with pytest.raises(ValueError, match="g.txt, line 2"):
        mrbc.betweenness(tmp_path / "g.txt", weighted=True)


def test_distances_refuse_what_only_betweenness_has_and_a_table_that_cannot_fit():
    with pytest.raises(TypeError, match="targets"):
        mrbc.closeness(PATH, targets=["a"])
    with pytest.raises(ValueError, match="more than one `cutoff`"):
        mrbc.distances(PATH, cutoff=[1, 2])
    with pytest.raises(MemoryError, match="the table needs"):
        mrbc.distances(scipy.sparse.eye_array(10**6, k=1))
