"""Seeded networkx graphs with everything that real ones have."""

import random

import networkx as nx
import pytest

KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


def tangle(kind, seed, vertices=24, edges=55):
    """Mixed labels, an isolated vertex, self loops, repeats, and lengths that often tie."""
    rng = random.Random(seed)
    labels = [rng.choice([n, f"v{n}", (n, 0), frozenset([n])]) for n in range(vertices)]
    rng.shuffle(labels)
    graph = kind()
    graph.add_nodes_from(labels)
    for _ in range(edges):
        u, v = rng.choices(labels[1:], k=2)
        for _ in range(rng.choice([1, 1, 1, 3])):
            graph.add_edge(u, v, length=rng.randint(1, 3))
    return graph


def assert_same(ours, theirs):
    assert dict(ours) == pytest.approx(dict(theirs), rel=1e-9, abs=1e-12, nan_ok=True)
