"""The keywords that every call takes, and their checked forms, which the library reads."""

import operator
import re
import sys
import time
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from ._arrays import Floats, Integers


class Options(TypedDict, total=False):
    """The keywords of every call. Each is named after a flag of the program, and has its default.

    Reading the graph:
        directed, undirected: Overrides the graph's own direction. A matrix, a table of edges and a
            file that does not say are directed.
        weight: What holds the lengths: the name of an attribute or a column, a number for each
            edge, or for networkx a function of (u, v, attributes). True is the same as `weighted`.
        weighted: Takes lengths from a matrix's values, or else from the attribute or column with a
            usual name, such as "weight" or "length". Without it or `weight`, every edge counts 1.
        inverse_weights: The weights are strengths: a length is 1 / weight, and 0 is no edge.
        min_weight: Lengths from 0 up to this become this.
        source_column, target_column, weight_column: A table's columns, by name or number from 1.
        format, delimiter, header, no_header: How to read a file, if that is not to be detected.

    Choosing sources:
        sources: Only the paths from these vertices.
        sample: Only those from so many random vertices. Betweenness is scaled up to an estimate.
        seed: The seed of `sample` and `epsilon`, 1 by default.

    Running:
        threads: By default, one for each core that the process may use.
        memory: The budget of the whole process, in bytes or such as "4G". By default, what is free.
        progress: True for a line on stderr, or a function of (done, total) searches.
        schedule, batch, no_reduce: How the searches are run. No score depends on them.
    """

    directed: bool | None
    undirected: bool
    weight: Any
    weighted: bool
    inverse_weights: bool
    min_weight: float | None
    source_column: Hashable
    target_column: Hashable
    weight_column: Hashable
    format: str | None
    delimiter: str | None
    header: bool | None
    no_header: bool
    sources: Iterable[Hashable] | None
    sample: int | None
    seed: int | None
    threads: int | None
    memory: int | str | None
    progress: bool | Callable[[int, int], object] | None
    schedule: Literal["packed", "pipelined"]
    batch: int | None
    no_reduce: bool


@dataclass
class Reading:
    """How to understand a graph. `weight_column` is whatever `weight` may be, except for True."""

    directed: bool | None = None
    weighted: bool = False
    inverse_weights: bool = False
    min_weight: float | None = None
    source_column: Any = None
    target_column: Any = None
    weight_column: Any = None
    format: str | None = None
    delimiter: str | None = None
    header: bool | None = None

    @classmethod
    def of(cls, options: Options) -> "Reading":
        weight, column = options.get("weight"), options.get("weight_column")
        if weight is not None and not isinstance(weight, bool):
            if column is not None:
                raise ValueError("give `weight` or `weight_column`, not both")
            column = weight
        inverse, least = bool(options.get("inverse_weights")), options.get("min_weight")
        is_implied = weight is True or column is not None or inverse or least is not None
        return cls(
            directed=_either(options, "directed", "undirected"),
            weighted=is_implied or bool(options.get("weighted")),
            inverse_weights=inverse,
            min_weight=least,
            source_column=options.get("source_column"),
            target_column=options.get("target_column"),
            weight_column=column,
            format=options.get("format"),
            delimiter=options.get("delimiter"),
            header=_either(options, "header", "no_header"),
        )

    def refuse(self, kind: str, *names: str) -> None:
        """Refuses the options for files, and those of `names`, which a `kind` of graph ignores."""
        for name in ("format", "delimiter", "header", *names):
            if getattr(self, name) is not None:
                raise ValueError(f"`{name}` does not apply to {kind}")


@dataclass
class Machine:
    """What a run may use, and whom it tells of its progress."""

    threads: int | None = None
    memory: int | None = None
    progress: Callable[[int, int], object] | None = None

    @classmethod
    def of(cls, options: Options) -> "Machine":
        progress = options.get("progress")
        if isinstance(progress, bool):
            progress = ProgressLine() if progress else None
        if not (progress is None or callable(progress)):
            raise TypeError("`progress` must be True, False or a function of (done, total)")
        memory = options.get("memory")
        memory = _bytes(memory) if isinstance(memory, str) else whole("memory", memory)
        return cls(whole("threads", options.get("threads")), memory, progress)


@dataclass
class Question:
    """What to compute. Vertices are given by their numbers."""

    sources: Integers | None = None
    sample: int | None = None
    epsilon: float | None = None
    delta: float = 0.1
    seed: int = 1
    cutoffs: Sequence[float] = ()
    targets: Integers | None = None
    vertex_weights: Floats | None = None
    normalized: bool = False
    endpoints: bool = False
    pipelined: bool = False
    batch: int | None = None
    reduce: bool = True


class ProgressLine:
    """Keeps one line on stderr up to date."""

    def __init__(self) -> None:
        self.started = time.monotonic()
        self.shown = (0, 0)

    def __call__(self, done: int, total: int) -> None:
        if (done, total) == self.shown:
            return
        self.shown = (done, total)
        seconds = time.monotonic() - self.started
        line = f"\rmrbc: {100 * done // total:3}% of {total:,} searches after {seconds:.0f} s"
        print(line, end="\n" if done == total else "", file=sys.stderr, flush=True)


def check_names(call: str, options: Options, known: Any) -> None:
    """Refuses a keyword that the TypedDict `known` lacks, as Python would in a plain signature."""
    for name in options:
        if name not in known.__optional_keys__:
            raise TypeError(f"{call}() got an unexpected keyword argument {name!r}")


def whole(name: str, value: Any, least: int = 1) -> int | None:
    """The option `name`, which is None or a whole number that fits 64 bits."""
    if value is None:
        return None
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"`{name}` must be a whole number, not {value!r}") from None
    if not least <= number < 2**64:
        raise ValueError(f"`{name}` is {number}; give a number from {least} to 2**64 - 1")
    return number


def _either(options: Options, name: str, opposite: str) -> bool | None:
    value = options.get(name)
    if not options.get(opposite):
        return None if value is None else bool(value)
    if value:
        raise ValueError(f"`{name}` and `{opposite}` contradict each other")
    return False


def _bytes(size: str) -> int | None:
    """As in the program, 4G and 4GiB are powers of 1024, and 4GB is a power of 1000."""
    parts = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([KMGT])(IB|B)?|B?)", size.upper())
    if not parts:
        raise ValueError(f"`memory` is {size!r}; give a size such as '512M' or '4G'")
    number, unit, suffix = parts.groups()
    base = 1000 if suffix == "B" else 1024
    return whole("memory", int(float(number) * base ** " KMGT".index(unit or " ")))
