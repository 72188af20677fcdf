"""Reads a networkx graph as networkx's own searches would, or says why that cannot be done."""

from collections.abc import Callable
from operator import methodcaller
from typing import Any

import numpy as np

from .._arrays import EdgeList, Floats
from .._libraries import networkx_edges


def edge_list(graph: Any, weight: Any, may_be_reversed: bool = False) -> EdgeList:
    """Raises NotImplementedError, with the reason, for weights that mrbc would treat otherwise.

    `may_be_reversed` says that networkx may search the reversed graph, and so give a weight
    function the ends of an arc in either order.
    """
    edges, attributes = networkx_edges(graph, weight is not None)
    if callable(weight):
        is_either_way = may_be_reversed or not edges.directed
        edges.weights = _lengths(_results(graph, edges, attributes, weight, is_either_way))
    elif weight is not None:
        edges.weights = _lengths(list(map(methodcaller("get", weight, 1), attributes)))
    return edges


def forget(graph: Any) -> None:
    """Takes the graph out of its own cache, where networkx has put it as its converted form.

    The next call would otherwise warn of a stale copy, and there is none.
    """
    cache = getattr(graph, "__networkx_cache__", None) or {}
    cache.get("backends", {}).pop("mrbc", None)


def _results(
    graph: Any,
    edges: EdgeList,
    attributes: list[Any],
    weight: Callable[[Any, Any, Any], Any],
    is_either_way: bool,
) -> list[Any]:
    """What a weight function gives for each edge. In a multigraph it takes a dict of edges."""
    tails, heads = edges.ends()
    if edges.keys is not None:
        attributes = [{key: own} for key, own in zip(edges.keys, attributes, strict=True)]
    try:
        results = list(map(weight, tails, heads, attributes))
        if is_either_way and results != list(map(weight, heads, tails, attributes)):
            raise NotImplementedError("the weight function depends on the order of the ends")
        if edges.keys is not None:
            least: dict[tuple[Any, Any], Any] = {}
            for pair, result in zip(zip(tails, heads, strict=True), results, strict=True):
                least[pair] = min(least.get(pair, result), result)
            if any(weight(u, v, graph[u][v]) != result for (u, v), result in least.items()):
                raise NotImplementedError("the weight of parallel edges is not the least of theirs")
    except (LookupError, TypeError) as error:
        # networkx might never have made the call that failed.
        raise NotImplementedError(f"the weight function raised {error!r}") from error
    return results


def _lengths(weights: list[Any]) -> Floats:
    for kind in set(map(type, weights)):
        if not issubclass(kind, int | float | np.integer | np.floating):
            raise NotImplementedError(f"a weight is a {kind.__name__}, and not an int or a float")
    try:
        lengths = np.array(weights, np.float64)
    except OverflowError:
        raise NotImplementedError("a weight is too large for a float") from None
    if not (np.isfinite(lengths) & (lengths > 0)).all():
        raise NotImplementedError("a weight is zero, negative, infinite or NaN")
    if lengths.sum() >= 2**53 and all(isinstance(weight, int | np.integer) for weight in weights):
        raise NotImplementedError("the whole weights add up to more than a float holds exactly")
    return lengths
