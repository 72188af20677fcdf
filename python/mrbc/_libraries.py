"""Lists the edges of networkx graphs, igraph graphs and scipy matrices.

None of those packages is imported: whoever has such a graph has imported its package already.
"""

import logging
from collections.abc import Hashable, Iterable
from itertools import chain, compress
from operator import itemgetter, methodcaller
from typing import Any

import numpy as np

from ._arrays import EdgeList, Floats, Vertices, as_floats
from ._options import Reading
from ._tables import is_name, listed_weights, usual_weight_name


def networkx_edges(graph: Any, with_attributes: bool) -> tuple[EdgeList, list[Any]]:
    """The edges in the order of `graph.edges`, without weights, and if asked their attributes.

    Every pass over the edges is a `map` or the like, which runs no Python code for each.
    """
    adjacency = dict(graph.adjacency())
    vertices, rows = Vertices(list(adjacency)), adjacency.values()
    tails = np.repeat(np.arange(len(rows), dtype=np.int64), list(map(len, rows)))
    heads = vertices.numbers_of(chain.from_iterable(rows))
    values: Iterable[Any] = chain.from_iterable(map(methodcaller("values"), rows))
    if not graph.is_directed():
        is_first = tails <= heads
        tails, heads = tails[is_first], heads[is_first]
        values = compress(values, is_first.tobytes())
    keys = None
    if graph.is_multigraph():
        bundles = list(values)
        sizes = list(map(len, bundles))
        tails, heads = np.repeat(tails, sizes), np.repeat(heads, sizes)
        keys = list(chain.from_iterable(bundles))
        values = chain.from_iterable(map(methodcaller("values"), bundles))
    edges = EdgeList(vertices, tails, heads, None, graph.is_directed(), keys)
    return edges, list(values) if with_attributes else []


def from_networkx(graph: Any, reading: Reading) -> EdgeList:
    reading.refuse("a networkx graph", "source_column", "target_column")
    edges, attributes = networkx_edges(graph, reading.weighted)
    if attributes:
        edges.weights = _networkx_weights(edges, attributes, reading.weight_column)
    return edges


def _networkx_weights(edges: EdgeList, attributes: list[Any], weight: Any) -> Floats:
    if callable(weight):
        return as_floats(list(map(weight, *edges.ends(), attributes)), "the results of `weight`")
    if not is_name(weight):
        return listed_weights(weight, len(attributes))
    name = _weight_attribute(attributes[0], weight)
    try:
        return as_floats(list(map(itemgetter(name), attributes)), f"the weights in {name!r}")
    except KeyError:
        edge = next(compress(edges.names(), (name not in known for known in attributes)))
        raise ValueError(f"the edge {edge!r} has no attribute {name!r}; give it one") from None


def from_igraph(graph: Any, reading: Reading) -> EdgeList:
    """The vertices are igraph's own numbers, so the scores are in the order of `graph.vs`."""
    reading.refuse("an igraph graph", "source_column", "target_column")
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int64)
    weights = None
    if not is_name(reading.weight_column):
        weights = listed_weights(reading.weight_column, graph.ecount())
    elif reading.weighted and graph.ecount() > 0:
        name = _weight_attribute(graph.es.attributes(), reading.weight_column)
        if name not in graph.es.attributes():
            raise ValueError(f"the edges have no attribute {name!r}, only {graph.es.attributes()}")
        weights = as_floats(graph.es[name], f"the weights in {name!r}")
    vertices = Vertices(range(graph.vcount()))
    return EdgeList(vertices, ends[0::2].copy(), ends[1::2].copy(), weights, graph.is_directed())


def from_scipy(matrix: Any, reading: Reading) -> EdgeList:
    """Every stored entry is an arc from its row to its column, as in a file."""
    reading.refuse("a matrix", "source_column", "target_column")
    if reading.weight_column is not None:
        raise ValueError("a matrix has no names for `weight`; `weighted=True` takes its values")
    if matrix.shape != (matrix.shape[0],) * 2:
        raise ValueError(f"an adjacency matrix must be square, and this one is {matrix.shape}")
    if matrix.format in ("bsr", "dia"):
        # These formats pad with zeros that nobody stored.
        matrix = matrix.tocsr(copy=True)
        matrix.eliminate_zeros()
    entries = matrix.tocoo(copy=False)
    weights = None
    if reading.weighted:
        if not getattr(matrix, "has_canonical_format", True):
            # To scipy, an entry that is stored twice has the sum as its value.
            entries = entries.copy()
            entries.sum_duplicates()
        weights = as_floats(entries.data, "the matrix's values")
    elif zeros := entries.nnz - np.count_nonzero(entries.data):
        note = "%d stored zeros count as arcs; eliminate_zeros() removes them from the matrix"
        logging.getLogger("mrbc").warning(note, zeros)
    tails, heads = entries.row, entries.col
    if reading.directed is False and _is_stored_symmetrically(matrix):
        # The library would merge each entry with its mirror image, which takes longer.
        is_upper = tails <= heads
        tails, heads = tails[is_upper], heads[is_upper]
        weights = None if weights is None else weights[is_upper]
    tails, heads = np.ascontiguousarray(tails, np.int64), np.ascontiguousarray(heads, np.int64)
    return EdgeList(Vertices(range(matrix.shape[0])), tails, heads, weights, True)


def _is_stored_symmetrically(matrix: Any) -> bool:
    if matrix.format not in ("csr", "csc"):
        return False
    rows, columns = matrix.tocsr(), matrix.tocsc()
    parts = ("indptr", "indices", "data")
    return all(np.array_equal(getattr(rows, part), getattr(columns, part)) for part in parts)


def _weight_attribute(names: Iterable[Hashable], asked: Hashable) -> Hashable:
    name = usual_weight_name(names) if asked is None else asked
    if name is None:
        raise ValueError("no edge attribute has a usual name for weights; name it with `weight`")
    return name
