"""Times graph-tool for peers.py. It has no wheel, so this runs in the system's own Python.

Usage: graph_tool_peer.py QUESTION.npz ANSWER.npz LIMIT_SECONDS
"""

import sys

import graph_tool
import numpy as np
from graph_tool.centrality import betweenness
from runner import time_call


def main() -> None:
    question = np.load(sys.argv[1])
    graph = graph_tool.Graph(directed=bool(question["directed"]))
    graph.add_vertex(int(question["vertices"]))
    graph.add_edge_list(question["edges"])
    pivots = question["sources"] if len(question["sources"]) else None
    seconds, (scores, _) = time_call(
        lambda: betweenness(graph, pivots=pivots, norm=False), float(sys.argv[3])
    )
    np.savez(sys.argv[2], seconds=seconds, scores=scores.a)


if __name__ == "__main__":
    main()
