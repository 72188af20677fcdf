"""The other tools. Each is timed on its one call, with every core that it can use."""

import multiprocessing
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import igraph
import networkit
import numpy as np
import rustworkx
from graphs import Graph
from numpy.typing import NDArray

# A call shorter than this is repeated, and the fastest counts, as it does for mrbc.
SHORT_SECONDS = 3.0
# igraph returns distances as Python lists, and a large graph's would not fit in memory. It is
# timed on about this many evenly spaced sources, and the time is scaled up.
DISTANCE_ROWS = 2048


@dataclass(frozen=True)
class Answer:
    seconds: float
    values: NDArray[np.float64]


def _fastest(work: Callable[[], Any]) -> tuple[float, Any]:
    times: list[float] = []
    while len(times) < 3 and sum(times) < SHORT_SECONDS:
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return min(times), result


def _in_igraph(graph: Graph) -> tuple[Any, list[float] | None]:
    edges, weights = graph.edges()
    return igraph.Graph(n=len(graph.ids), edges=edges, directed=graph.directed), weights


def _in_networkit(graph: Graph) -> Any:
    edges, weights = graph.edges()
    theirs = networkit.Graph(len(graph.ids), weighted=weights is not None, directed=graph.directed)
    for (tail, head), weight in zip(edges, weights or [1.0] * len(edges), strict=True):
        theirs.addEdge(tail, head, weight)
    return theirs


def igraph_scores(graph: Graph, sources: list[int] | None = None) -> Answer:
    theirs, weights = _in_igraph(graph)
    seconds, scores = _fastest(lambda: theirs.betweenness(weights=weights, sources=sources))
    return Answer(seconds, np.array(scores))


def networkit_scores(graph: Graph) -> Answer:
    theirs = _in_networkit(graph)
    seconds, done = _fastest(lambda: networkit.centrality.Betweenness(theirs).run())
    # It counts an undirected pair in both directions.
    return Answer(seconds, np.array(done.scores()) / (1 if graph.directed else 2))


def rustworkx_scores(graph: Graph) -> Answer:
    theirs: Any = rustworkx.PyDiGraph() if graph.directed else rustworkx.PyGraph()
    theirs.add_nodes_from(range(len(graph.ids)))
    theirs.add_edges_from_no_data(graph.edges()[0])
    seconds, scores = _fastest(lambda: rustworkx.betweenness_centrality(theirs, normalized=False))
    return Answer(seconds, np.array([scores[vertex] for vertex in range(len(graph.ids))]))


def igraph_distances(graph: Graph) -> tuple[range, Answer]:
    """Some sources, the time for all distances, and the distances from those sources."""
    theirs, count = _in_igraph(graph)[0], len(graph.ids)
    sources = range(0, count, max(1, count // DISTANCE_ROWS))
    seconds, rows = _fastest(lambda: theirs.distances(source=sources))
    distances = np.nan_to_num(np.array(rows, dtype=float), posinf=-1)
    return sources, Answer(seconds * count / len(sources), distances)


def networkit_distances(graph: Graph) -> Answer:
    """Only the time."""
    theirs = _in_networkit(graph)
    return Answer(_fastest(lambda: networkit.distance.APSP(theirs).run() and None)[0], np.empty(0))


def apart(peer: Callable[[Graph], Answer], graph: Graph, seconds: float) -> Answer | None:
    """Asks a peer in a process of its own, and gives up on it after so many seconds."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return pool.apply_async(peer, [graph]).get(seconds)
        except multiprocessing.TimeoutError:
            return None
