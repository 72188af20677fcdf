"""mrbc against itself: ranks, threads, replicas, kernels, and each technique switched off.

The runs that a ratio compares take turns, so that a noisy moment falls on all of them.
"""

import argparse
import ctypes
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import igraph
import numpy as np
from graphs import Graph, from_folder, generated
from runner import measure, print_table

PARTITIONED = ["soc-Slashdot0902", "cnr-2000"]
KRONECKER = ["kronecker --scale 17", "kronecker --scale 19"]
SWITCHES = ["clustering", "staggering", "ordering", "prefetching", "arc-log", "scalar-kernel"]
PR_SET_THP_DISABLE = 41

Rows = Iterator[list[object]]
Timer = Callable[[], float]


def seconds(graph: Graph, *flags: object, ranks: int = 0, **env: str) -> float:
    return measure("bc", graph.path, "--top=0", *flags, ranks=ranks, env=env, repeats=1).seconds


def fastest(timers: list[Timer], repeats: int) -> list[float]:
    turns = [[timer() for timer in timers] for _ in range(repeats)]
    return [min(times) for times in zip(*turns, strict=True)]


def sampled(graph: Graph) -> list[object]:
    return ["--sources", graph.sample()[1]]


def rank_rows(graphs: list[Graph], repeats: int) -> Rows:
    ratios = []
    for graph in graphs:
        run = partial(seconds, graph, *sampled(graph), "--threads=1")
        unstriped = partial(run, ranks=2, MRBC_WITHOUT="striping")
        one, two, blocks = fastest([run, partial(run, ranks=2), unstriped], repeats)
        ratios.append(one / two)
        yield [graph.name, one, two, blocks, one / two]
    yield ["geometric mean", "", "", "", geometric_mean(ratios)]


def side_by_side(timer: Timer) -> float:
    """The time for one run's work, at the throughput of two runs at once."""
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(timer), pool.submit(timer)]
        return 1 / sum(1 / run.result() for run in runs)


def throughput_rows(jobs: list[tuple[str, Graph, list[object]]], repeats: int) -> Rows:
    for name, graph, flags in jobs:
        alone = partial(seconds, graph, *flags, "--threads=1")
        threads = partial(seconds, graph, *flags, "--threads=2")
        replicas = partial(alone, "--replicas=2", ranks=2)
        ideal, *times = fastest([partial(side_by_side, alone), threads, replicas], repeats)
        yield [name, ideal, *(f"{ideal / time:.0%}" for time in times)]


def without_huge_pages(timer: Timer) -> float:
    """Child processes inherit this setting."""
    prctl = ctypes.CDLL(None).prctl
    prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0)
    try:
        return timer()
    finally:
        prctl(PR_SET_THP_DISABLE, 0, 0, 0, 0)


def slowdown_rows(jobs: list[tuple[str, Graph, list[object]]], repeats: int) -> Rows:
    has_avx512 = "avx512dq" in Path("/proc/cpuinfo").read_text()
    kernels = ["avx2", "portable"] if has_avx512 else ["portable"]
    columns = []
    for _, graph, flags in jobs:
        run = partial(seconds, graph, *flags)
        changes: dict[str, Timer] = {name: partial(run, MRBC_WITHOUT=name) for name in SWITCHES}
        changes["huge pages"] = partial(without_huge_pages, run)
        changes["reductions and staggering"] = partial(run, "--no-reduce")
        changes["choice of width (64 lanes)"] = partial(run, "--batch=64")
        changes |= {f"best kernel ({name})": partial(run, MRBC_SIMD=name) for name in kernels}
        usual, *times = fastest([run, *changes.values()], repeats)
        columns.append([time / usual for time in times])
    for name, *slowdowns in zip(changes, *columns, strict=True):
        yield [name, *slowdowns]


def traffic_rows(graph: Graph, repeats: int) -> Rows:
    """An arc moves one row in each pass, for each round in which a batch finds it tight."""
    (sources, listing), width = graph.sample(), 16
    theirs = igraph.Graph(n=len(graph.ids), edges=graph.edges()[0], directed=graph.directed)
    moves = 0
    for first in range(0, len(sources), width):
        rounds = np.zeros(len(graph.heads), dtype=np.uint64)
        for hops in np.array(theirs.distances(source=sources[first : first + width])):
            tight = np.isfinite(hops[graph.tails]) & (hops[graph.tails] + 1 == hops[graph.heads])
            rounds[tight] |= np.uint64(1) << hops[graph.tails[tight]].astype(np.uint64)
        moves += 2 * int(np.unpackbits(rounds.view(np.uint8)).sum())
    # Without clustering the batches are those of the list, as counted above.
    flags = ["--sources", listing, f"--batch={width}", "--threads=1", "--top=0"]
    run = measure("bc", graph.path, *flags, env={"MRBC_WITHOUT": "clustering"}, repeats=repeats)
    compute = run.stats["seconds"]["compute"]
    yield [graph.name, moves, compute, moves * 8 * width / 2**30 / compute]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder of the suite's graphs")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    repeats = arguments.repeats

    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        graphs = {graph.name: graph for graph in from_folder(arguments.folder, scratch)}
        large = [graphs[name] for name in PARTITIONED] + [generated(r, scratch) for r in KRONECKER]
        header = ["graph", "1 rank, s", "2 ranks, s", "2 ranks without striping, s", "ratio"]
        print_table("Partitioned ranks, 256 sources", header, rank_rows(large, repeats))

        def job(graph: Graph, exact: bool) -> tuple[str, Graph, list[object]]:
            name = f"{graph.name}, {'exact' if exact else '256 sources'}"
            return name, graph, [] if exact else sampled(graph)

        cora, enron = job(graphs["subelj_cora_cora"], True), job(graphs["email-Enron"], True)
        slashdot = job(large[0], False)
        header = ["run", "two runs side by side, s each half", "2 threads", "2 replicas"]
        print_table("Throughput", header, throughput_rows([cora, enron, slashdot], repeats))

        grid = job(generated("grid --rows 200 --cols 200", scratch), False)
        jobs = [job(graphs["PGPgiantcompo"], True), slashdot, job(large[1], False), grid]
        header = ["switched off", *(name for name, _, _ in jobs)]
        print_table("Slowdown", header, slowdown_rows(jobs, repeats))

        header = ["graph", "rows moved", "compute, s", "GiB/s"]
        print_table("Row traffic", header, traffic_rows(large[0], repeats))


if __name__ == "__main__":
    main()
