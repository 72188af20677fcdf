"""Lists the edges of a table with a row for each: an array, a DataFrame or a list of tuples."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import EdgeList, Floats, Integers, Vertices, as_floats
from ._options import Reading

#: The usual names of columns, best first.
END_NAMES = [("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("node1", "node2")]
WEIGHT_NAMES = ["weight", "weights", "length", "distance", "dist", "cost", "value", "w"]


def from_frame(frame: Any, reading: Reading) -> EdgeList:
    names = list(frame.columns)
    if len(set(names)) < len(names):
        raise ValueError(f"the columns {names} repeat a name; rename one")
    return _from_columns([frame[name] for name in names], names, reading)


def from_array(array: NDArray[Any], reading: Reading) -> EdgeList:
    if array.dtype.names:
        names = list(array.dtype.names)
        return _from_columns([array[name] for name in names], names, reading)
    if array.shape == (0,):
        array = array.reshape(0, 3)
    if array.ndim != 2:
        raise ValueError(f"an array of edges has a row for each, not the shape {array.shape}")
    _refuse_matrix(array, reading)
    return _from_columns(list(np.asarray(array).T), [], reading)


def from_rows(rows: Iterable[Any], reading: Reading) -> EdgeList:
    rows = list(rows)
    if not all(issubclass(kind, tuple | list | np.ndarray) for kind in set(map(type, rows))):
        raise TypeError("each edge of a list must be a tuple, such as (u, v) or (u, v, weight)")
    widths = set(map(len, rows)) or {3}
    if len(widths) > 1:
        raise ValueError(f"every edge needs the same number of items, not {sorted(widths)}")
    table = np.empty((len(rows), widths.pop()), object)
    for place, column in enumerate(zip(*rows, strict=True)):
        table[:, place] = np.fromiter(column, object)
    return from_array(table, reading)


def is_name(weight: object) -> bool:
    """Whether `weight` is the name of a column or None, rather than a list of weights."""
    return isinstance(weight, str) or not isinstance(weight, Iterable)


def listed_weights(weights: Any, edge_count: int) -> Floats:
    floats = as_floats(weights, "the weights")
    if len(floats) != edge_count:
        raise ValueError(f"`weight` has {len(floats)} numbers for {edge_count} edges")
    return floats


def usual_weight_name(names: Iterable[Hashable]) -> Hashable:
    """The best of `names` for a column of weights, or None."""
    known = {str(name).lower(): name for name in names}
    return next((known[usual] for usual in WEIGHT_NAMES if usual in known), None)


def _refuse_matrix(array: NDArray[Any], reading: Reading) -> None:
    """Refuses what may be an adjacency matrix, or edges that are listed in columns."""
    rows, columns = array.shape
    if reading.source_column is not None:
        return
    if rows == columns == 3:
        is_doubtful = all(cell == 0 for cell in array.diagonal()) or set(array.flat) <= {0, 1}
    else:
        is_doubtful = columns > 3
    if is_doubtful:
        raise ValueError(
            f"an array of the shape {array.shape} may not be a list of edges. If it is an "
            "adjacency matrix, pass scipy.sparse.csr_array(array); if its columns are edges, pass "
            "array.T; if its rows are, say `source_column=1`"
        )


def _from_columns(columns: list[Any], names: list[Any], reading: Reading) -> EdgeList:
    reading.refuse("a table in memory")
    if len(columns) < 2:
        raise ValueError("a table of edges needs a column for each end")

    def place(option: str, column: Any) -> int | None:
        if column is None:
            return None
        if column in names:
            return names.index(column)
        if isinstance(column, int) and 1 <= column <= len(columns):
            return column - 1
        known = f"one of {names}, or " if names else ""
        raise ValueError(f"`{option}` is {column!r}; give {known}a number from 1 to {len(columns)}")

    is_listed = not is_name(reading.weight_column)
    weight = None if is_listed else place("weight", reading.weight_column)
    if weight is None:
        weight = place("weight", usual_weight_name(names))
    tail = place("source_column", reading.source_column)
    head = place("target_column", reading.target_column)
    if tail is None or head is None:
        usual_tail, usual_head = _usual_ends(names, weight)
        tail = usual_tail if tail is None else tail
        head = usual_head if head is None else head
    if weight is None and len(columns) == 3 and not _has_names(names):
        weight = 3 - tail - head
    if tail == head or (reading.weighted and not is_listed and weight in (tail, head)):
        raise ValueError("the two ends and the weight each need a column; they are numbered from 1")

    vertices, tails, heads = _numbered(np.asarray(columns[tail]), np.asarray(columns[head]))
    weights = None
    if is_listed:
        weights = listed_weights(reading.weight_column, len(tails))
    elif reading.weighted:
        if weight is None:
            raise ValueError("no column is known to hold the weights; name it with `weight`")
        weights = as_floats(columns[weight], "the weights")
    return EdgeList(vertices, tails, heads, weights, True)


def _has_names(names: Sequence[Any]) -> bool:
    """A DataFrame that was given no names has the numbers from 0."""
    return list(names) != list(range(len(names)))


def _usual_ends(names: Sequence[Any], weight: int | None) -> tuple[int, int]:
    lowered = [str(name).lower() for name in names]
    for tail, head in END_NAMES:
        if tail in lowered and head in lowered:
            return lowered.index(tail), lowered.index(head)
    if not _has_names(names) and len(names) <= 3:
        return 0, 1
    others = [place for place in range(len(names)) if place != weight]
    if len(others) != 2:
        raise ValueError(
            f"which of the columns {names} are the ends? Say `source_column` and `target_column`"
        )
    return others[0], others[1]


def _numbered(tails: NDArray[Any], heads: NDArray[Any]) -> tuple[Vertices, Integers, Integers]:
    """As in a file, whole numbers ascend, and other labels are in order of appearance."""
    if _is_numeric(tails) and _is_numeric(heads):
        vertices, numbers = _numbered_ids(np.append(_ids(tails), _ids(heads)))
        return vertices, numbers[: len(tails)], numbers[len(tails) :]
    ends = np.stack([tails.astype(object), heads.astype(object)], axis=1).ravel().tolist()
    vertices = Vertices(list(dict.fromkeys(ends)))
    for missing in filter(_is_missing, vertices.labels):
        row = next(place for place, end in enumerate(ends) if end is missing) // 2
        raise ValueError(f"row {row}, counting from 0, has {missing} for a vertex; drop the row")
    numbers = vertices.numbers_of(ends)
    return vertices, numbers[0::2].copy(), numbers[1::2].copy()


def _is_numeric(ends: NDArray[Any]) -> bool:
    """Whether `ends` are floats, or whole numbers that fit 64 bits with a sign."""
    if ends.dtype.kind == "O":
        if not all(issubclass(kind, int | np.integer) for kind in set(map(type, ends))):
            return False
    elif ends.dtype.kind != "u":
        return ends.dtype.kind in "if"
    return len(ends) == 0 or (-(2**63) <= int(ends.min()) and int(ends.max()) < 2**63)


def _ids(ends: NDArray[Any]) -> Integers:
    if ends.dtype.kind == "f":
        # Beyond this a float may be another id that was rounded.
        limit = 2.0 ** min(np.finfo(ends.dtype).nmant + 1, 63)
        is_id = (np.abs(ends) < limit) & (np.floor(ends) == ends)
        if not is_id.all():
            row = int(np.argmin(is_id))
            raise ValueError(
                f"row {row}, counting from 0, has {ends[row]} for a vertex; a float must be a "
                f"whole number below {limit:.0f}"
            )
    return ends.astype(np.int64)


def _numbered_ids(ids: Integers) -> tuple[Vertices, Integers]:
    if len(ids) == 0 or ids.min() < 0 or ids.max() > 4 * len(ids):
        distinct, numbers = np.unique(ids, return_inverse=True)
        return Vertices(distinct.tolist()), numbers.astype(np.int64, copy=False)
    # Small ids need no sorting.
    is_used = np.zeros(ids.max() + 1, bool)
    is_used[ids] = True
    number_of_id = np.cumsum(is_used, dtype=np.int64) - 1
    return Vertices(np.flatnonzero(is_used).tolist()), number_of_id[ids]


def _is_missing(label: Any) -> bool:
    """None, or one of NaN, NaT and pandas' NA, none of which equals itself."""
    is_itself = label == label
    return label is None or not (isinstance(is_itself, bool | np.bool_) and is_itself)
