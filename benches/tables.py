"""Times closeness against igraph and NetworKit, and whole apsp runs against the disk."""

import argparse
import os
import statistics
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import graphs
import h5py
import peers
from graphs import Graph, require_close
from runner import BINARY, Rows, Table, call, measure, print_tables

REPEATS = 3
PIECE = memoryview(os.urandom(4 << 20))


def closeness_rows(exact: Sequence[Graph], scratch: Path) -> Rows:
    ratios = []
    for graph in exact:
        output = scratch / "closeness.h5"
        ours = measure("closeness", graph.original, *graph.flags, "-o", output)
        igraph, networkit = peers.igraph_closeness(graph), peers.networkit_closeness(graph)
        with h5py.File(output) as file:
            require_close(file["closeness"][:], igraph.values, f"{graph.name}: mrbc and igraph")
        ratios.append(min(igraph.seconds, networkit.seconds) / ours.seconds)
        times = [igraph.seconds, networkit.seconds, ours.seconds, ours.process_seconds]
        yield [graph.name, *times, ratios[-1]]
    yield ["geometric mean", "", "", "", "", statistics.geometric_mean(ratios)]


def plain_write(path: Path, size: int) -> float:
    """The time to write so many bytes in order, and sync them."""
    started = time.perf_counter()
    with path.open("wb", buffering=0) as file:
        for written in range(0, size, len(PIECE)):
            file.write(PIECE[: size - written])
        os.fsync(file.fileno())
    return time.perf_counter() - started


def whole_process(*arguments: object, binary: str = BINARY) -> float:
    started = time.perf_counter()
    call(*arguments, binary=binary)
    return time.perf_counter() - started


def apsp_times(graph: Graph, output: Path, release: str | None, repeats: int) -> dict[str, float]:
    """The fastest of each kind of run. The kinds take turns, and none replaces a file."""
    apsp = ("apsp", graph.original, *graph.flags, "-o", output)
    times: dict[str, list[float]] = {}

    def record(kind: str, seconds: float) -> None:
        times.setdefault(kind, []).append(seconds)
        output.unlink()
        os.sync()

    for _ in range(repeats):
        # A run from one source costs what starting and reading do.
        record("reading", whole_process(*apsp, "--sample", 1))
        record("i8", whole_process(*apsp, "--distance-type", "i8"))
        record("i16", whole_process(*apsp, "--distance-type", "i16"))
        seconds, size = whole_process(*apsp), output.stat().st_size
        record("i32", seconds)
        record("plain", plain_write(output, size))
        if release:
            record("release", whole_process(*apsp, binary=release))
    return {kind: min(seconds) for kind, seconds in times.items()}


def apsp_rows(exact: Sequence[Graph], scratch: Path, release: str | None, repeats: int) -> Rows:
    for graph in exact:
        times = apsp_times(graph, scratch / "distances.h5", release, repeats)
        over_disk = times["i32"] / (times["plain"] + times["reading"])
        row = [graph.name, *(times[kind] for kind in ("reading", "plain", "i32")), over_disk]
        row += [times["i16"], times["i8"]]
        if release:
            row += [times["release"], *(times["release"] / times[kind] for kind in ("i16", "i8"))]
        yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="graph files; the exact set among them is used")
    parser.add_argument("--only", help="closeness or apsp")
    parser.add_argument("--release", metavar="BINARY", help="an older mrbc to time apsp against")
    parser.add_argument("--scratch", type=Path, default=Path(), help="a folder on the disk to time")
    parser.add_argument("--repeats", type=int, default=REPEATS, help="runs of each kind of apsp")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory(dir=arguments.scratch, prefix=".tables-") as folder:
        scratch = Path(folder)
        found = graphs.from_folder(arguments.folder, scratch)
        exact = [graph for graph in found if graph.is_exact and graph.weights is None]
        times = ["reading, s", "plain write, s", "i32, s", "i32 over those two", "i16, s", "i8, s"]
        if arguments.release:
            times += ["release, s", "release over i16", "release over i8"]
        tables = {
            "closeness": Table(
                "Closeness",
                ["graph", "igraph, s", "NetworKit, s", "mrbc, s", "whole process, s", "ratio"],
                closeness_rows(exact, scratch),
            ),
            "apsp": Table(
                "All distances, whole process",
                ["graph", *times],
                apsp_rows(exact, scratch, arguments.release, arguments.repeats),
            ),
        }
        print_tables(tables, arguments.only)


if __name__ == "__main__":
    main()
