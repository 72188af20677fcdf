"""networkx's functions, with its signatures, its samples and its scales."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from .._arrays import EdgeList, Floats, Integers
from .._loading import Loaded
from .._options import Machine, Question, Reading
from .conversion import edge_list, forget

#: The most distances that are held at a time.
_TABLE_CELLS = 1 << 24


def betweenness_centrality(
    G: Any,
    k: int | None = None,
    normalized: bool = True,
    weight: Any = None,
    endpoints: bool = False,
    seed: Any = None,
) -> dict[Any, float]:
    edges = _edges(G, weight)
    sources = _sample(G, edges, None if k == len(G) else k, seed)
    with _loaded(edges) as graph:
        sums = _sums(graph, Question(sources=sources, endpoints=bool(endpoints)))
    return _by_vertex(edges, _rescaled(sums, G, normalized, endpoints, sources))


def edge_betweenness_centrality(
    G: Any, k: int | None = None, normalized: bool = True, weight: Any = None, seed: Any = None
) -> dict[Any, float]:
    edges = _edges(G, weight)
    sources = _sample(G, edges, k, seed)
    with _loaded(edges) as graph:
        _, (sums,) = graph.edge_scores([_sums(graph, Question(sources=sources), of_edges=True)])
    scores = _rescaled(sums, G, normalized, True, sources)
    return dict(zip(edges.names(), scores.tolist(), strict=True))


def betweenness_centrality_subset(
    G: Any,
    sources: Iterable[Hashable],
    targets: Iterable[Hashable],
    normalized: bool = False,
    weight: Any = None,
) -> dict[Any, float]:
    edges = _edges(G, weight)
    # To networkx a target need not be a vertex, and a source counts as often as it is listed.
    known_targets = edges.vertices.numbers_of(edges.vertices.number.keys() & set(targets))
    listings = Counter(iter(sources))
    sums = np.zeros(len(G))
    with _loaded(edges) as graph:
        for times in set(listings.values()):
            alike = edges.vertices.numbers_of(s for s, count in listings.items() if count == times)
            sums += times * _sums(graph, Question(sources=alike, targets=known_targets))
    return _by_vertex(edges, _rescaled(sums, G, normalized, False, None))


def closeness_centrality(
    G: Any, u: Hashable = None, distance: Any = None, wf_improved: bool = True
) -> dict[Any, float] | float:
    edges = _edges(G, distance, may_be_reversed=True)
    if u is not None and u not in G:
        raise nx.NodeNotFound(f"Source {u} is not in G")
    question = Question(sources=None if u is None else edges.vertices.numbers_of([u]))
    with _loaded(edges) as graph:
        _, (scores, _, _), reached = graph.native.closeness(True, question, Machine())
    if wf_improved and len(G) > 1:
        scores = scores * (reached / (len(G) - 1))
    return _by_vertex(edges, scores) if u is None else scores.item()


def harmonic_centrality(
    G: Any, nbunch: Any = None, distance: Any = None, sources: Any = None
) -> dict[Any, float]:
    edges = _edges(G, distance, may_be_reversed=True)
    scored, origins = (
        np.unique(edges.vertices.numbers_of(G.nbunch_iter(bunch))) for bunch in (nbunch, sources)
    )
    if len(origins) == len(G):
        with _loaded(edges) as graph:
            _, (_, sums, _), _ = graph.native.closeness(True, Question(sources=scored), Machine())
    elif len(origins) <= len(scored):
        sums = np.zeros(len(scored))
        for table in _reciprocals(edges, origins, scored):
            sums += table.sum(axis=0)
    else:
        reverse = replace(edges, tails=edges.heads, heads=edges.tails)
        parts = (table.sum(axis=1) for table in _reciprocals(reverse, scored, origins))
        sums = np.concatenate([np.zeros(0), *parts])
    return dict(zip(edges.vertices.labels_of(scored.tolist()), sums.tolist(), strict=True))


def _edges(G: Any, weight: Any, may_be_reversed: bool = False) -> EdgeList:
    forget(G)
    return edge_list(G, weight, may_be_reversed)


@contextmanager
def _loaded(edges: EdgeList) -> Iterator[Loaded]:
    """Declines a graph that the library refuses, as networkx may still be able to run it."""
    try:
        yield Loaded.of_edges(edges, Reading(), Machine())
    except ValueError as refusal:
        raise NotImplementedError(str(refusal)) from refusal


def _sample(G: Any, edges: EdgeList, k: int | None, seed: Any) -> Integers | None:
    if k is None:
        return None
    drawn = nx.utils.create_py_random_state(seed).sample(list(G.nodes()), k)
    return edges.vertices.numbers_of(drawn)


def _sums(graph: Loaded, question: Question, of_edges: bool = False) -> Floats:
    """The sums over ordered pairs, from which networkx scales."""
    (scores,), _ = graph.native.betweenness(of_edges, question, Machine())
    return scores if graph.native.is_directed() else 2 * scores


def _rescaled(
    sums: Floats, G: Any, normalized: bool, endpoints: bool, sample: Integers | None
) -> Floats:
    """Scales sums over the sources up to all that could have been, and down by the pairs."""
    ends = len(G) if endpoints else len(G) - 1
    if ends < 2:
        return sums

    def scale(sources: int) -> float:
        if normalized:
            return 1 / (sources * (ends - 1))
        return ends / (sources * (1 if G.is_directed() else 2))

    scores = sums * scale(ends if sample is None else len(sample))
    if sample is not None and not endpoints:
        # A vertex of the sample is no source for itself, so it has one source fewer.
        scores[sample] = sums[sample] * (scale(len(sample) - 1) if len(sample) > 1 else math.nan)
    return scores


def _reciprocals(edges: EdgeList, rows: Integers, columns: Integers) -> Iterator[Floats]:
    """1 / distance from `rows` to `columns`, and 0 from a vertex to itself, some rows at a time."""
    size = len(edges.vertices)
    step = max(1, _TABLE_CELLS // size)
    with _loaded(edges) as graph:
        for start in range(0, len(rows), step):
            question = Question(sources=rows[start : start + step])
            table = graph.native.distances(question, Machine())[1].reshape(-1, size)[:, columns]
            yield np.divide(1, table, out=table, where=table > 0)


def _by_vertex(edges: EdgeList, scores: Floats) -> dict[Any, float]:
    return dict(zip(edges.vertices.labels, scores.tolist(), strict=True))
