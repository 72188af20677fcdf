"""The other tools. Each is timed on its one call, with every core that it can use.

A peer that takes a `limit` ends its process when its call outlasts that, so it must run `apart`.
"""

import multiprocessing
import os
import signal
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import igraph
import networkit
import numpy as np
import rustworkx
from graphs import Graph
from numpy.typing import NDArray
from runner import time_call

GRAPH_TOOL_PYTHON = os.environ.get("GRAPH_TOOL_PYTHON", "/usr/bin/python3")

# Some vertices, or None for all of them.
Sources = list[int] | None


@dataclass(frozen=True)
class Answer:
    seconds: float
    values: NDArray[np.float64]


def in_igraph(graph: Graph) -> tuple[Any, list[float] | None]:
    edges, weights = graph.edges()
    return igraph.Graph(n=len(graph.ids), edges=edges, directed=graph.directed), weights


def in_networkit(graph: Graph) -> Any:
    edges, weights = graph.edges()
    theirs = networkit.Graph(len(graph.ids), weighted=weights is not None, directed=graph.directed)
    for (tail, head), weight in zip(edges, weights or [1.0] * len(edges), strict=True):
        theirs.addEdge(tail, head, weight)
    return theirs


def igraph_scores(graph: Graph, sources: Sources = None, cutoff: float | None = None) -> Answer:
    theirs, weights = in_igraph(graph)
    seconds, scores = time_call(
        lambda: theirs.betweenness(weights=weights, sources=sources, cutoff=cutoff)
    )
    return Answer(seconds, np.array(scores))


def networkit_scores(graph: Graph, sources: Sources, limit: float) -> Answer:
    """It takes no list of sources. Its sampler draws as many of its own, and gives no values."""
    theirs, centrality = in_networkit(graph), networkit.centrality
    if sources:
        sampler = centrality.EstimateBetweenness(theirs, len(sources), False, True)
        return Answer(time_call(sampler.run, limit)[0], np.empty(0))
    seconds, done = time_call(lambda: centrality.Betweenness(theirs).run(), limit)
    # It counts an undirected pair in both directions.
    return Answer(seconds, np.array(done.scores()) / (1 if graph.directed else 2))


def graph_tool_scores(graph: Graph, sources: Sources, limit: float) -> Answer:
    with tempfile.TemporaryDirectory() as folder:
        question, answer = Path(folder) / "question.npz", Path(folder) / "answer.npz"
        np.savez(
            question,
            vertices=len(graph.ids),
            directed=graph.directed,
            edges=graph.edges()[0],
            sources=sources or [],
        )
        script = Path(__file__).with_name("graph_tool_peer.py")
        done = subprocess.run([GRAPH_TOOL_PYTHON, script, question, answer, str(limit)])
        if done.returncode == 0:
            found = np.load(answer)
            return Answer(float(found["seconds"]), found["scores"])
    if done.returncode == -signal.SIGALRM:
        signal.raise_signal(signal.SIGALRM)
    raise SystemExit("graph-tool failed; GRAPH_TOOL_PYTHON names the Python that has it")


def rustworkx_scores(graph: Graph, sources: Sources, limit: float) -> Answer:
    assert sources is None, "rustworkx always runs every source"
    theirs: Any = rustworkx.PyDiGraph() if graph.directed else rustworkx.PyGraph()
    theirs.add_nodes_from(range(len(graph.ids)))
    theirs.add_edges_from_no_data(graph.edges()[0])
    seconds, scores = time_call(
        lambda: rustworkx.betweenness_centrality(theirs, normalized=False), limit
    )
    return Answer(seconds, np.array([scores[vertex] for vertex in range(len(graph.ids))]))


def kadabra_scores(graph: Graph, epsilon: float, delta: float, limit: float) -> Answer:
    """NetworKit's sample of paths on an undirected graph, normalised as mrbc's scores are."""
    theirs, count = in_networkit(graph), len(graph.ids)
    networkit.setSeed(1, True)
    seconds, done = time_call(
        lambda: networkit.centrality.KadabraBetweenness(theirs, epsilon, delta).run(), limit
    )
    # It doubles the share of all pairs, and mrbc divides by the pairs of other vertices.
    return Answer(seconds, np.array(done.scores()) / 2 * count / (count - 2))


def igraph_closeness(graph: Graph) -> Answer:
    theirs, weights = in_igraph(graph)
    seconds, values = time_call(lambda: theirs.closeness(mode="out", weights=weights))
    return Answer(seconds, np.nan_to_num(np.array(values)))


def networkit_closeness(graph: Graph) -> Answer:
    """Only the time. Its variant for graphs that are not connected has another scale."""
    theirs, variant = in_networkit(graph), networkit.centrality.ClosenessVariant.GENERALIZED
    seconds, _ = time_call(lambda: networkit.centrality.Closeness(theirs, True, variant).run())
    return Answer(seconds, np.empty(0))


def apart(peer: Callable[[], Answer]) -> Answer | None:
    """Asks a peer in a process of its own. Gives None if that runs out of time."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=lambda: theirs.send(peer()))
    process.start()
    theirs.close()
    try:
        answer: Answer | None = ours.recv()
    except EOFError:
        answer = None
    process.join()
    if process.exitcode not in (0, -signal.SIGALRM):
        raise SystemExit(f"a peer ended with status {process.exitcode}")
    return answer
