"""The package's four calls."""

from __future__ import annotations

import logging
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar, cast, overload

import numpy as np

from ._arrays import Floats, Integers, Vertices, as_floats
from ._loading import Loaded
from ._options import Machine, Options, Question, Reading, check_names, whole
from ._results import Closeness, Distances, EdgeScores, Scores

if TYPE_CHECKING:
    from typing_extensions import Unpack

Result = TypeVar("Result")


class ScoringOptions(Options, total=False):
    """The keywords of `betweenness` and `edge_betweenness`."""

    normalized: bool
    endpoints: bool
    targets: Iterable[Hashable] | None
    vertex_weights: Mapping[Any, float] | Sequence[float] | Floats | None
    epsilon: float | None
    delta: float | None


@overload
def betweenness(
    graph: Any, *, cutoff: float | None = None, **options: Unpack[ScoringOptions]
) -> Scores: ...
@overload
def betweenness(
    graph: Any, *, cutoff: Iterable[float], **options: Unpack[ScoringOptions]
) -> dict[float, Scores]: ...
def betweenness(
    graph: Any, *, cutoff: float | Iterable[float] | None = None, **options: Unpack[ScoringOptions]
) -> Scores | dict[float, Scores]:
    """The betweenness of every vertex.

    That is the sum, over pairs of other vertices, of the share of their shortest paths that pass
    through it. An undirected pair counts once. It is igraph's score, and networkx's with
    normalized=False.

    Args:
        graph: A networkx or igraph graph, a scipy sparse matrix, an array, list or DataFrame of
            edges, or the path of a text file.
        cutoff: Only the pairs at most this far apart. A list gives a dict of the scores for each.
        normalized: Divides by the number of pairs.
        endpoints: Counts a path for its two ends as well.
        targets: Only the paths that end at these vertices.
        vertex_weights: The pair (s, t) counts w(s) · w(t) times. It is a mapping, in which a
            missing vertex weighs 0, or a number for each vertex in order.
        epsilon, delta: Samples until, with probability 1 - delta, every normalised score is within
            epsilon of the exact one. delta is 0.1 by default.
        **options: `weight`, `directed`, `sources`, `sample`, `threads` and the rest of `Options`.

    Raises:
        ValueError, TypeError: The graph or an option is unfit.
        OSError: The file cannot be opened.
        MemoryError: The run does not fit its budget.
    """
    check_names("betweenness", options, ScoringOptions)
    cutoffs = _several(cutoff)
    loaded, question, machine = _prepare(graph, cutoffs or cutoff, options)
    columns, error_bound = loaded.native.betweenness(False, question, machine)
    return _by_cutoff(cutoffs, [Scores(loaded.vertices, array, error_bound) for array in columns])


@overload
def edge_betweenness(
    graph: Any, *, cutoff: float | None = None, **options: Unpack[ScoringOptions]
) -> EdgeScores: ...
@overload
def edge_betweenness(
    graph: Any, *, cutoff: Iterable[float], **options: Unpack[ScoringOptions]
) -> dict[float, EdgeScores]: ...
def edge_betweenness(
    graph: Any, *, cutoff: float | Iterable[float] | None = None, **options: Unpack[ScoringOptions]
) -> EdgeScores | dict[float, EdgeScores]:
    """The betweenness of every edge. The arguments are those of `betweenness`.

    An edge always counts the paths that end with it, so `endpoints` changes nothing.
    """
    check_names("edge_betweenness", options, ScoringOptions)
    cutoffs = _several(cutoff)
    loaded, question, machine = _prepare(graph, cutoffs or cutoff, options)
    columns, error_bound = loaded.native.betweenness(True, question, machine)
    edges, columns = loaded.edge_scores(columns)
    return _by_cutoff(cutoffs, [EdgeScores(edges, array, error_bound) for array in columns])


def closeness(
    graph: Any, *, incoming: bool = False, cutoff: float | None = None, **options: Unpack[Options]
) -> Closeness:
    """The closeness of every vertex, with its harmonic centrality, eccentricity and reach.

    Args:
        graph: As for `betweenness`.
        incoming: Uses the distances to the vertex, as networkx does, instead of those from it.
        cutoff: Only the vertices at most this far away count.
        **options: See `Options`. `sources` and `sample` choose the vertices, and each is exact.
    """
    check_names("closeness", options, Options)
    loaded, question, machine = _prepare(graph, cutoff, cast(ScoringOptions, options))
    numbers, measures, reached = loaded.native.closeness(bool(incoming), question, machine)
    return Closeness(Vertices(loaded.vertices.labels_of(numbers)), [*measures, reached])


def distances(graph: Any, *, cutoff: float | None = None, **options: Unpack[Options]) -> Distances:
    """The length of a shortest path from every source to every vertex, in 8 bytes per pair.

    Args:
        graph: As for `betweenness`.
        cutoff: A vertex that is farther than this counts as unreachable.
        **options: See `Options`. `sources` and `sample` choose the rows.
    """
    check_names("distances", options, Options)
    loaded, question, machine = _prepare(graph, cutoff, cast(ScoringOptions, options))
    numbers, cells = loaded.native.distances(question, machine)
    sources, vertices = Vertices(loaded.vertices.labels_of(numbers)), loaded.vertices
    return Distances(sources, vertices, cells.reshape(len(sources), len(vertices)))


def _several(cutoff: Any) -> list[float] | None:
    """The cutoffs, if `cutoff` is a collection of them."""
    if isinstance(cutoff, str) or not np.iterable(cutoff):
        return None
    cutoffs = list(cutoff)
    if not cutoffs or len(set(cutoffs)) < len(cutoffs):
        raise ValueError(f"`cutoff` is {cutoffs}; give at least one radius, and each once")
    return cutoffs


def _by_cutoff(cutoffs: list[float] | None, results: list[Result]) -> Result | dict[float, Result]:
    return results[0] if cutoffs is None else dict(zip(cutoffs, results, strict=True))


def _prepare(graph: Any, cutoff: Any, options: ScoringOptions) -> tuple[Loaded, Question, Machine]:
    """Checks what it can before the graph is loaded, which may take long."""
    question, machine = _question(cutoff, options), Machine.of(options)
    loaded = Loaded.of(graph, Reading.of(options), machine)
    question.sources = _numbers(loaded.vertices, "sources", options.get("sources"))
    question.targets = _numbers(loaded.vertices, "targets", options.get("targets"))
    if (weights := options.get("vertex_weights")) is not None:
        question.vertex_weights = _vertex_weights(loaded.vertices, weights)
    return loaded, question, machine


def _question(cutoff: Any, options: ScoringOptions) -> Question:
    given = [name for name in ("sources", "sample", "epsilon") if options.get(name) is not None]
    if len(given) > 1:
        raise ValueError(f"`{given[0]}` and `{given[1]}` both choose the sources; give one")
    schedule = options.get("schedule", "packed")
    if schedule not in ("packed", "pipelined"):
        raise ValueError(f"`schedule` is {schedule!r}; give 'packed' or 'pipelined'")
    question = Question(
        sample=whole("sample", options.get("sample")),
        epsilon=options.get("epsilon"),
        normalized=bool(options.get("normalized")),
        endpoints=bool(options.get("endpoints")),
        pipelined=schedule == "pipelined",
        batch=whole("batch", options.get("batch")),
        reduce=not options.get("no_reduce"),
    )
    if cutoff is not None:
        question.cutoffs = as_floats(np.atleast_1d(cutoff), "the values of `cutoff`").tolist()
    if (delta := options.get("delta")) is not None:
        if question.epsilon is None:
            raise ValueError("`delta` is the chance of missing `epsilon`; give that too")
        question.delta = delta
    if (seed := whole("seed", options.get("seed"), least=0)) is not None:
        if question.sample is None and question.epsilon is None:
            logging.getLogger("mrbc").warning("`seed` is ignored without `sample` or `epsilon`")
        question.seed = seed
    return question


def _numbers(vertices: Vertices, option: str, labels: Any) -> Integers | None:
    if labels is None:
        return None
    if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
        raise TypeError(f"`{option}` must be a collection of vertices, such as [{labels!r}]")
    if str(getattr(labels, "dtype", "")).startswith("bool"):
        raise TypeError(f"`{option}` must list vertices, and not be a mask of them")
    try:
        return vertices.numbers_of(labels)
    except KeyError as missing:
        raise ValueError(f"in `{option}`, {missing} is not a vertex of the graph") from None


def _vertex_weights(vertices: Vertices, given: Any) -> Floats:
    # A pandas Series is a mapping here, from its index.
    if hasattr(given, "items"):
        by_vertex = dict(given.items())
        if len(by_vertex) < len(given):
            raise ValueError("in `vertex_weights`, a vertex is listed twice")
        numbers = _numbers(vertices, "vertex_weights", by_vertex)
        weights = np.zeros(len(vertices))
        weights[numbers] = as_floats(list(by_vertex.values()), "`vertex_weights`")
    else:
        weights = as_floats(given, "`vertex_weights`")
    if len(weights) != len(vertices):
        raise ValueError(
            f"`vertex_weights` has {len(weights)} numbers for {len(vertices)} vertices"
        )
    is_fit = np.isfinite(weights) & (weights >= 0)
    if not is_fit.all():
        vertex = vertices.labels[int(np.argmin(is_fit))]
        raise ValueError(f"in `vertex_weights`, {vertex!r} needs a finite weight of 0 or more")
    return weights
