"""Times whole Python calls, conversion included, against the program and against networkx.

networkx takes up to hours on these graphs. So it runs a sample of sources, on which the back end's
scores are checked, and its time is scaled up to all of them.
"""

import argparse
import tempfile
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter

import networkx as nx
import numpy as np
import scipy.sparse
from graphs import Graph, from_file
from runner import measure, print_table

import mrbc

EXACT_SET = [
    "power.graph",
    "PGPgiantcompo.graph",
    "out.subelj_cora_cora",
    "wiki-Vote.txt.gz",
    "facebook_combined.txt.gz",
    "email-Enron.txt.gz",
]

Rows = Iterator[list[object]]


def fastest(call: Callable[[], object], repeats: int = 3) -> float:
    return min(timeit.repeat(call, number=1, repeat=repeats))


def against_program(graphs: list[Graph]) -> Rows:
    for graph in graphs:
        shape = (len(graph.ids),) * 2
        entries = (np.ones(len(graph.heads)), (graph.tails, graph.heads))
        matrix = scipy.sparse.csr_array(entries, shape)
        program = measure("bc", graph.path).seconds
        call = fastest(partial(mrbc.betweenness, matrix, directed=graph.directed))
        yield [graph.name, program, call, 1.2 * program + 0.01]


def against_networkx(graphs: list[Graph], sources: int) -> Rows:
    ratios = []
    for graph in graphs:
        network = nx.empty_graph(len(graph.ids), nx.DiGraph if graph.directed else nx.Graph)
        network.add_edges_from(graph.edges()[0])
        score = partial(nx.betweenness_centrality, network)
        started = perf_counter()
        expected = score(k=sources, seed=1, backend="networkx")
        theirs = (perf_counter() - started) * len(network) / sources
        found = score(k=sources, seed=1, backend="mrbc")
        np.testing.assert_allclose([found[v] for v in expected], list(expected.values()), 1e-9)
        ours = fastest(partial(score, backend="mrbc"))
        ratios.append(theirs / ours)
        yield [graph.name, theirs, ours, ratios[-1]]
    yield ["geometric mean", "", "", geometric_mean(ratios)]


def tiny_graphs() -> Rows:
    weighted = nx.gnm_random_graph(30, 60, seed=1)
    nx.set_edge_attributes(weighted, {(u, v): 1 + u * v % 7 for u, v in weighted.edges}, "weight")
    for name, network, weight in [
        ("path", nx.path_graph(30), None),
        ("random, 60 edges", nx.gnm_random_graph(30, 60, seed=1), None),
        ("the same, weighted", weighted, "weight"),
        ("random, 45 arcs", nx.gnm_random_graph(30, 45, seed=1, directed=True), None),
    ]:
        score = partial(nx.betweenness_centrality, network, weight=weight)
        times = [fastest(partial(score, backend=backend), 200) for backend in ("networkx", "mrbc")]
        yield [name, *(1000 * seconds for seconds in times)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder of graphs")
    parser.add_argument("--graphs", nargs="+", default=EXACT_SET, help="its files to run")
    parser.add_argument("--sources", type=int, default=16, help="the size of networkx's sample")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        graphs = [from_file(arguments.folder / name, Path(scratch)) for name in arguments.graphs]
        header = ["graph", "program, s", "call, s", "1.2 × program + 10 ms"]
        print_table("A scipy matrix", header, against_program(graphs))
    header = ["graph", "networkx, s", "back end, s", "ratio"]
    print_table("The back end", header, against_networkx(graphs, arguments.sources))
    print_table("30 vertices", ["graph", "networkx, ms", "back end, ms"], tiny_graphs())


if __name__ == "__main__":
    main()
