"""The graphs of a benchmark: those of a folder, and generated ones."""

import random
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray
from runner import call

SAMPLE_SIZE = 256
TOLERANCE = 1e-9
# A graph joins the exact set if vertices × arcs, the peers' work, is below this.
EXACT_WORK = 2e10
# Published edge lists that are undirected and don't say so.
UNDIRECTED = {"facebook_combined", "email-Enron"}
# The suite keeps this one for sampling, though it is small enough for the exact set.
SAMPLED_ONLY = {"p2p-Gnutella31"}


@dataclass(frozen=True, eq=False)
class Graph:
    """A graph in mrbc's HDF5 form, from which every tool gets the same arcs."""

    name: str
    original: Path
    path: Path
    flags: tuple[str, ...]
    directed: bool
    ids: list[str]
    tails: NDArray[np.int64]
    heads: NDArray[np.int64]
    weights: NDArray[np.float64] | None

    @property
    def is_exact(self) -> bool:
        return len(self.ids) * len(self.heads) < EXACT_WORK and self.name not in SAMPLED_ONLY

    def edges(self) -> tuple[list[tuple[int, int]], list[float] | None]:
        """The arcs, or each undirected edge once, and their weights."""
        kept = slice(None) if self.directed else self.tails < self.heads
        pairs = list(zip(self.tails[kept].tolist(), self.heads[kept].tolist(), strict=True))
        return pairs, None if self.weights is None else self.weights[kept].tolist()

    def sample(self, count: int = SAMPLE_SIZE) -> tuple[list[int], Path]:
        """Random vertices that have an outgoing arc, and a --sources file of them."""
        tails = np.unique(self.tails).tolist()
        sources = random.Random(1).sample(tails, min(count, len(tails)))
        listing = self.path.with_suffix(".sources")
        listing.write_text("".join(f"{self.ids[source]}\n" for source in sources))
        return sources, listing


def _open(name: str, original: Path, path: Path, flags: tuple[str, ...]) -> Graph:
    with h5py.File(path) as file:
        degrees = np.diff(file["pointers_to_1"][:].astype(np.int64))
        heads, values = file["indices_1"][:].astype(np.int64), file["values"][:]
        labels = file["vertex"][:].tolist()
        directed = bool(file.attrs["directed"])
    weights = values if len(values) == len(heads) > 1 else None
    ids = [label.decode() if isinstance(label, bytes) else str(label) for label in labels]
    flags += () if weights is None else ("--weighted",)
    tails = np.repeat(np.arange(len(ids)), degrees)
    return Graph(name, original, path, flags, directed, ids, tails, heads, weights)


def from_file(original: Path, scratch: Path, undirected: bool = False) -> Graph:
    name = original.name.removeprefix("out.").split(".")[0]
    flags = ("--undirected",) if undirected or name in UNDIRECTED else ()
    path = scratch / f"{original.name}{''.join(flags)}.h5"
    call("convert", original, path, *flags)
    return _open(name, original, path, flags)


def from_folder(folder: Path, scratch: Path) -> list[Graph]:
    """Every graph file of a folder, smallest first."""
    graphs = [from_file(path, scratch) for path in sorted(folder.iterdir()) if path.is_file()]
    return sorted(graphs, key=lambda graph: len(graph.heads))


def generated(recipe: str, scratch: Path) -> Graph:
    """The graph of `mrbc generate RECIPE`."""
    path = scratch / f"{recipe.replace(' ', '')}.h5"
    call("generate", *recipe.split(), "-o", path)
    return _open(recipe, path, path, ())


@cache
def load(graph: str, folder: Path, scratch: Path) -> Graph:
    """A file in the folder of graphs, or the graph of a recipe."""
    return generated(graph, scratch) if " --" in graph else from_file(folder / graph, scratch)


def require_close(scores: np.ndarray, expected: np.ndarray, subject: str) -> None:
    """Ends the benchmark unless two tools, which `subject` names, agree."""
    if scores.shape != expected.shape:
        raise SystemExit(f"{subject} give {len(scores)} and {len(expected)} scores")
    error = np.max(np.abs(scores - expected) / np.maximum(expected, 1), initial=0)
    if not error <= TOLERANCE:
        raise SystemExit(f"{subject} differ by {error:.1e}")
