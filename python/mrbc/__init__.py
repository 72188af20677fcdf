"""Exact betweenness centrality, closeness and shortest-path distances.

>>> import mrbc
>>> scores = mrbc.betweenness([("Ada", "Ben"), ("Ben", "Cy")], directed=False)
>>> scores["Ben"], scores.array
(1.0, array([0., 1., 0.]))

A graph is a networkx or igraph graph, a scipy sparse matrix, an array, list or DataFrame of edges,
or the path of a text file. `Options` lists the keywords that every call takes.

The package is also a back end of networkx: `nx.betweenness_centrality(G, backend="mrbc")`.
"""

from ._calls import betweenness, closeness, distances, edge_betweenness
from ._native import __version__
from ._options import Options
from ._results import Closeness, Distances, EdgeScores, Scores

__all__ = [
    "Closeness",
    "Distances",
    "EdgeScores",
    "Options",
    "Scores",
    "__version__",
    "betweenness",
    "closeness",
    "distances",
    "edge_betweenness",
]
