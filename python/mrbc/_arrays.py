"""The arrays that cross into the library, and the vertices that their numbers stand for."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]


class Vertices:
    """The user's vertices in order. A vertex's number is its place among them."""

    def __init__(self, labels: Sequence[Any]) -> None:
        self.labels = labels

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def number(self) -> dict[Hashable, int]:
        return dict(zip(self.labels, range(len(self.labels)), strict=True))

    def numbers_of(self, labels: Iterable[Hashable]) -> Integers:
        """Raises KeyError for a label that is not a vertex."""
        return np.fromiter(map(self.number.__getitem__, labels), np.int64)

    def labels_of(self, numbers: Iterable[int]) -> list[Any]:
        return list(map(self.labels.__getitem__, numbers))


@dataclass
class EdgeList:
    """A graph as its owner lists it, with any self loops and repeats."""

    vertices: Vertices
    tails: Integers
    heads: Integers
    weights: Floats | None
    directed: bool
    #: What tells the parallel edges of a networkx multigraph apart.
    keys: list[Hashable] | None = None

    def ends(self) -> tuple[list[Any], list[Any]]:
        """The tails and the heads, as the user calls them."""
        labels_of = self.vertices.labels_of
        return labels_of(self.tails.tolist()), labels_of(self.heads.tolist())

    def names(self) -> list[tuple[Any, ...]]:
        """Each edge as (u, v), or as (u, v, key) in a multigraph."""
        return list(zip(*self.ends(), *([] if self.keys is None else [self.keys]), strict=True))

    def both_ways(self) -> "EdgeList":
        """The directed graph that has each of these edges in both directions."""
        tails, heads = np.append(self.tails, self.heads), np.append(self.heads, self.tails)
        weights = None if self.weights is None else np.tile(self.weights, 2)
        keys = None if self.keys is None else self.keys * 2
        return EdgeList(self.vertices, tails, heads, weights, True, keys)


def as_floats(values: Any, what: str) -> Floats:
    """`values` as one contiguous row of floats. `what` names them in an error."""
    array = np.asarray(values)
    if array.dtype.kind not in "biufOUST":
        raise TypeError(f"{what} must be real numbers, not {array.dtype}")
    if array.ndim != 1:
        raise ValueError(f"{what} must be one number each, and have the shape {array.shape}")
    try:
        return np.ascontiguousarray(array, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{what} must be numbers: {error}") from None
