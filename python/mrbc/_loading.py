"""Turns any kind of graph that a user may pass into the library's."""

import errno
import os
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import _libraries, _native, _tables
from ._arrays import EdgeList, Floats, Integers, Vertices
from ._options import Machine, Reading


@dataclass
class Loaded:
    """A graph in the library, and what is needed to answer in the user's terms."""

    native: _native.Graph
    vertices: Vertices
    reading: Reading
    #: The user's own list, unless the graph is a file or a matrix, which have no order of edges.
    listed: EdgeList | None

    @classmethod
    def of(cls, graph: Any, reading: Reading, machine: Machine) -> "Loaded":
        if isinstance(graph, str | bytes | os.PathLike):
            native = _read(os.fsdecode(graph), reading, machine)
            return cls(native, Vertices(native.labels()), reading, None)
        is_matrix = hasattr(graph, "tocoo") and not hasattr(graph, "columns")
        edges = _libraries.from_scipy(graph, reading) if is_matrix else _list_edges(graph, reading)
        if reading.directed and not edges.directed:
            edges = edges.both_ways()
        if reading.directed is not None:
            edges.directed = reading.directed
        loaded = cls.of_edges(edges, reading, machine)
        return replace(loaded, listed=None) if is_matrix else loaded

    @classmethod
    def of_edges(cls, edges: EdgeList, reading: Reading, machine: Machine) -> "Loaded":
        labels, arrays = edges.vertices.labels, (edges.tails, edges.heads, edges.weights)
        try:
            native = _native.Graph.from_arrays(
                len(labels), *arrays, edges.directed, reading, machine
            )
        except ValueError as error:
            # The library knows the vertices only by their numbers.
            message = re.sub(
                r"^at the pair \((\d+), (\d+)\)",
                lambda ends: f"at the edge {(labels[int(ends[1])], labels[int(ends[2])])!r}",
                str(error),
            )
            raise ValueError(message) from None
        return cls(native, edges.vertices, reading, edges)

    def edge_scores(self, columns: list[Floats]) -> tuple[EdgeList, list[Floats]]:
        """The user's edges, and for each of the library's `columns` of scores their scores.

        The library has merged parallel edges. The shortest of them share the score equally, and the
        others score 0, as does a self loop.
        """
        tails, heads, lengths = self.native.edges()
        edges = self.listed
        if edges is None:
            return EdgeList(self.vertices, tails, heads, None, self.native.is_directed()), columns
        if len(tails) == 0:
            return edges, [np.zeros(len(edges.tails)) for _ in columns]
        merged, listed = self._codes(tails, heads), self._codes(edges.tails, edges.heads)
        places = np.minimum(np.searchsorted(merged, listed), len(merged) - 1)
        is_shortest = merged[places] == listed
        if edges.weights is not None:
            with np.errstate(divide="ignore"):
                own = 1 / np.abs(edges.weights) if self.reading.inverse_weights else edges.weights
            is_shortest &= np.maximum(own, self.reading.min_weight or 0.0) == lengths[places]
        sharers = np.bincount(places[is_shortest], minlength=len(merged))
        return edges, [np.where(is_shortest, (whole / sharers)[places], 0.0) for whole in columns]

    def _codes(self, tails: Integers, heads: Integers) -> Integers:
        """A number for each pair, which ascends as the library's edges do."""
        if not self.native.is_directed():
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        return tails * len(self.vertices) + heads


def _list_edges(graph: Any, reading: Reading) -> EdgeList:
    if isinstance(graph, getattr(sys.modules.get("networkx"), "Graph", ())):
        return _libraries.from_networkx(graph, reading)
    if isinstance(graph, getattr(sys.modules.get("igraph"), "Graph", ())):
        return _libraries.from_igraph(graph, reading)
    if isinstance(graph, np.ndarray):
        return _tables.from_array(graph, reading)
    if hasattr(graph, "columns"):
        return _tables.from_frame(graph, reading)
    if isinstance(graph, Iterable) and not isinstance(graph, dict):
        return _tables.from_rows(graph, reading)
    raise TypeError(
        "a graph is a networkx or igraph graph, a scipy sparse matrix, an array, list or DataFrame "
        f"of edges, or the path of a file, not {type(graph).__name__}"
    )


def _read(path: str, reading: Reading, machine: Machine) -> _native.Graph:
    columns: dict[str, Any] = {}
    for name in ("source_column", "target_column", "weight_column"):
        column = getattr(reading, name)
        if not isinstance(column, str | int | None):
            raise TypeError(f"a column of a file is a name or a number, not {column!r}")
        columns[name] = None if column is None else str(column)
    try:
        return _native.Graph.read(path, replace(reading, **columns), machine)
    except ValueError as error:
        if os.path.isdir(path):
            raise OSError(errno.EISDIR, str(error)) from None
        if not os.access(path, os.R_OK):
            code = errno.EACCES if os.path.exists(path) else errno.ENOENT
            raise OSError(code, str(error)) from None
        raise
