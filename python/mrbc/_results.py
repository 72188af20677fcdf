"""What the calls return: mappings in the user's terms, each over a numpy array."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from numpy.typing import NDArray

from ._arrays import EdgeList, Floats, Vertices

_SHOWN = 6


class _OverArray:
    array: NDArray[Any]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        """Without this numpy would make an array of the mapping's keys."""
        return self.array.astype(dtype or self.array.dtype, copy=bool(copy))


class Scores(_OverArray, Mapping[Any, float]):
    """A number for each vertex.

    Attributes:
        array: The numbers, in the order of `vertices`.
        error_bound: How far a normalised score may be from the exact one. It is 0 if nothing was
            sampled, and None for the betweenness of a `sample`.
    """

    def __init__(
        self, vertices: Vertices, array: NDArray[Any], error_bound: float | None = 0.0
    ) -> None:
        self._vertices = vertices
        self.array = array
        self.error_bound = error_bound

    @property
    def vertices(self) -> Sequence[Any]:
        """In the graph's own order. In a table or a file whole numbers ascend, and names are in
        order of appearance."""
        return self._vertices.labels

    def __getitem__(self, vertex: Hashable) -> float:
        score: float = self.array.item(self._vertices.number[vertex])
        return score

    def __iter__(self) -> Iterator[Any]:
        return iter(self.vertices)

    def __len__(self) -> int:
        return len(self.array)

    def __repr__(self) -> str:
        return _abridged(self)


class Closeness(Scores):
    """The closeness of each vertex: how many others it reaches, over the sum of their distances.

    Attributes:
        closeness: The same scores.
        harmonic: The sum of 1 / distance.
        eccentricity: The greatest distance.
        reached: The number of other vertices that it reaches.
    """

    def __init__(self, vertices: Vertices, columns: Sequence[NDArray[Any]]) -> None:
        super().__init__(vertices, columns[0])
        self.closeness, self.harmonic, self.eccentricity, self.reached = (
            Scores(vertices, column) for column in columns
        )


class EdgeScores(_OverArray, Mapping[Any, float]):
    """A score for each edge, under (u, v), or under (u, v, key) in a networkx multigraph.

    An undirected edge is found from either end. Where there are parallel edges, (u, v) gives the
    sum of their scores.

    Attributes:
        array: The scores, in the order of `edges`. The shortest parallel edges share their score.
        error_bound: As for `Scores`.
    """

    def __init__(self, edges: EdgeList, array: Floats, error_bound: float | None) -> None:
        self._edges = edges
        self.array = array
        self.error_bound = error_bound

    @cached_property
    def edges(self) -> list[tuple[Any, ...]]:
        """In the order of the graph's edges or the table's rows, repeats and self loops included.
        Those of a file or a matrix are merged, and in the order of their vertices."""
        return self._edges.names()

    @cached_property
    def _by_edge(self) -> dict[tuple[Any, ...], float]:
        return self._summed(self.edges)

    @cached_property
    def _by_pair(self) -> dict[tuple[Any, ...], float]:
        if self._edges.keys is None:
            return self._by_edge
        return self._summed([edge[:2] for edge in self.edges])

    def _summed(self, edges: list[tuple[Any, ...]]) -> dict[tuple[Any, ...], float]:
        sums: dict[tuple[Any, ...], float] = {}
        for edge, score in zip(edges, self.array.tolist(), strict=True):
            known = self._as_known(edge, sums)
            sums[known] = sums.get(known, 0.0) + score
        return sums

    def _as_known(self, edge: tuple[Any, ...], known: Mapping[Any, float]) -> tuple[Any, ...]:
        """`edge`, or its reverse if that is the same edge and is `known`."""
        reverse = (*edge[1::-1], *edge[2:])
        return reverse if not self._edges.directed and reverse in known else edge

    def __getitem__(self, edge: tuple[Any, ...]) -> float:
        if not isinstance(edge, tuple):
            raise KeyError(edge)
        scores = self._by_pair if len(edge) == 2 else self._by_edge
        return scores[self._as_known(edge, scores)]

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return iter(self._by_edge)

    def __len__(self) -> int:
        return len(self._by_edge)

    def __repr__(self) -> str:
        return _abridged(self)


class Distances(_OverArray, Mapping[Any, Scores]):
    """For each source, the distance to every vertex: `distances[source][target]`.

    Attributes:
        array: A row for each of `sources` and a column for each of `vertices`, in hops or lengths.
            It is infinite where there is no path within the cutoff.
    """

    def __init__(self, sources: Vertices, vertices: Vertices, array: Floats) -> None:
        self._sources = sources
        self._vertices = vertices
        self.array = array

    @property
    def sources(self) -> Sequence[Any]:
        return self._sources.labels

    @property
    def vertices(self) -> Sequence[Any]:
        return self._vertices.labels

    def __getitem__(self, source: Hashable) -> Scores:
        return Scores(self._vertices, self.array[self._sources.number[source]])

    def __iter__(self) -> Iterator[Any]:
        return iter(self.sources)

    def __len__(self) -> int:
        return len(self.array)

    def __repr__(self) -> str:
        return f"<Distances from {len(self)} sources to {len(self.vertices)} vertices>"


def _abridged(scores: Mapping[Any, float]) -> str:
    items = [f"{key!r}: {score!r}" for key, score in islice(scores.items(), _SHOWN)]
    if len(scores) > _SHOWN:
        items.append(f"... {len(scores) - _SHOWN} more")
    return f"{type(scores).__name__}({{{', '.join(items)}}})"
