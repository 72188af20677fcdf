"""Ranks, threads, replicas, batch widths and techniques: mrbc against itself and an earlier commit.

The runs that a ratio compares take turns, so that a noisy moment falls on all of them.
"""

import argparse
import ctypes
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import mean

import numpy as np
from graphs import Graph, from_file, load
from release import add_baseline_options, build
from runner import BINARY, CROWDED, Rows, Run, Table, measure, print_tables

ENRON, SLASHDOT, CRAWL = "email-Enron.txt.gz", "soc-Slashdot0902.txt.gz", "cnr-2000.txt.gz"
CORA, PGP, CITY = "out.subelj_cora_cora", "PGPgiantcompo.graph", "amsterdam.wel.gz"
KRONECKER = ["kronecker --scale 17", "kronecker --scale 19"]
WIDTHS = [64, 32, 16, 8, 1]
# A width that takes this many times as long as a wider one ends the search for the best.
HOPELESS = 1.2
SWITCHES = [
    "clustering",
    "staggering",
    "ordering",
    "prefetching",
    "arc-log",
    "lone-batches",
    "scalar-kernel",
    "private-batches",
]
# Each graph of the table of techniques, and whether its run is exact.
SWITCHED = [(PGP, True), (SLASHDOT, False), (CRAWL, False), ("grid --rows 200 --cols 200", False)]
PR_SET_THP_DISABLE = 41

Timer = Callable[[], float]


def run(graph: Graph, *flags: object, ranks: int = 0, binary: str = BINARY, **env: str) -> Run:
    command = ["bc", graph.path, *graph.flags, "--top=0", *flags]
    return measure(*command, ranks=ranks, env=env, repeats=1, binary=binary)


def seconds(
    graph: Graph, *flags: object, ranks: int = 0, binary: str = BINARY, **env: str
) -> float:
    return run(graph, *flags, ranks=ranks, binary=binary, **env).seconds


def sampled(graph: Graph) -> list[object]:
    return ["--sources", graph.sample()[1]]


def label(graph: str, exact: bool) -> str:
    return f"{graph.removeprefix('out.').split('.')[0]}, {'exact' if exact else '256 sources'}"


def imbalance(run: Run) -> float:
    """The busiest rank's arc visits over the mean."""
    visits: list[int] = run.stats["rank_arc_visits"]
    return max(visits) / mean(visits)


def side_by_side(timer: Timer) -> float:
    """The time for one run's work, at the throughput of two runs at once."""
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(timer), pool.submit(timer)]
        return 1 / sum(1 / run.result() for run in runs)


def without_huge_pages(timer: Timer) -> float:
    """Child processes inherit this setting."""
    prctl = ctypes.CDLL(None).prctl
    prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0)
    try:
        return timer()
    finally:
        prctl(PR_SET_THP_DISABLE, 0, 0, 0, 0)


@dataclass(frozen=True)
class Bench:
    folder: Path
    scratch: Path
    repeats: int
    match: str
    # Called only by the tables that need it, since it may have to be built.
    baseline: Callable[[], str]

    def graph(self, name: str) -> Graph:
        return load(name, self.folder, self.scratch)

    def graphs(self, names: list[str]) -> Iterator[Graph]:
        return (self.graph(name) for name in names if self.match in name)

    def suite(self) -> Iterator[Graph]:
        files = sorted(self.folder.iterdir(), key=lambda path: path.stat().st_size)
        return self.graphs([*(path.name for path in files if path.is_file()), *KRONECKER])

    def fastest(self, timers: list[Timer]) -> list[float]:
        turns = [[timer() for timer in timers] for _ in range(self.repeats)]
        return [min(times) for times in zip(*turns, strict=True)]

    def counted(self, graph: Graph, ranks: int, *flags: str) -> list[Run]:
        """A run of the baseline and one of the working tree, whose times mean nothing."""
        binaries = (self.baseline(), BINARY)
        return [
            run(graph, *flags, "--threads=1", ranks=ranks, binary=binary, **CROWDED)
            for binary in binaries
        ]

    def bytes_rows(self) -> Rows:
        for graph in self.graphs([KRONECKER[0], SLASHDOT, ENRON]):
            runs = self.counted(graph, 64, "--sample=64", "--batch=64")
            old, new = (run.stats["bytes_sent"] for run in runs)
            yield [graph.name, old, new, new / old, *map(imbalance, runs)]

    def road_rows(self) -> Rows:
        city, shuffled = self.graph(CITY), self.scratch / "shuffled.txt"
        ids = np.random.default_rng(1).permutation(len(city.ids))
        np.savetxt(shuffled, ids[np.array(city.edges()[0])], fmt="%d")
        runs = self.counted(from_file(shuffled, self.scratch, undirected=True), 8, "--sample=16")
        figures = {
            "bytes sent": [run.stats["bytes_sent"] for run in runs],
            "exchanges": [run.stats["exchanges"] for run in runs],
            "imbalance": [imbalance(run) for run in runs],
            "copies of the graph": [run.stats["replicas"] for run in runs],
            "peak per rank, MiB": [run.peak_mib for run in runs],
        }
        for name, (old, new) in figures.items():
            yield [name, old, new, new / old]

    def rank_rows(self) -> Rows:
        for graph in self.graphs([SLASHDOT, CRAWL, *KRONECKER]):
            alone = partial(seconds, graph, *sampled(graph), "--threads=1")
            one, two = self.fastest([alone, partial(alone, ranks=2)])
            yield [graph.name, one, two, one / two]

    def thread_rows(self) -> Rows:
        for graph in self.graphs(KRONECKER):
            batch = partial(seconds, graph, "--sample=16", "--batch=16")
            one, two = self.fastest([partial(batch, f"--threads={count}") for count in (1, 2)])
            yield [graph.name, one, two, one / two]

    def memory_rows(self) -> Rows:
        for graph in self.graphs(KRONECKER[1:]):
            batches = partial(run, graph, "--sample=256", "--batch=16")
            one = batches("--threads=1")
            budget = 2 * max(one.stats["peak_rss_bytes"])
            many = batches("--threads=16", f"--memory={budget}")
            yield [graph.name, one.peak_mib, budget / 2**20, many.stats["threads"], many.peak_mib]

    def width_rows(self) -> Rows:
        """Tries each width once, and then races the best against the default."""
        for graph in self.suite():
            for ranks in (0, 2):
                flags = [*sampled(graph), "--threads=1"]
                default, fixed = run(graph, *flags, ranks=ranks), dict[int, float]()
                timer = partial(seconds, graph, *flags, ranks=ranks)
                for width in WIDTHS:
                    fixed[width] = timer(f"--batch={width}")
                    if fixed[width] > HOPELESS * min(fixed.values()) and width <= 16:
                        break
                best = min(fixed, key=fixed.__getitem__)
                usual, least = default.seconds, fixed[best]
                for _ in range(self.repeats - 1):
                    usual = min(usual, timer())
                    least = min(least, timer(f"--batch={best}"))
                chosen = default.stats["batch"]
                yield [graph.name, ranks or 1, chosen, usual, best, least, usual / least]

    def one_rank_rows(self) -> Rows:
        for graph in self.suite():
            cells: list[object] = [graph.name]
            for threads in (1, 2):
                timer = partial(seconds, graph, *sampled(graph), f"--threads={threads}")
                old, new = self.fastest([partial(timer, binary=self.baseline()), timer])
                cells += [old, new, old / new]
            yield cells

    def throughput_rows(self) -> Rows:
        for name, exact in [(CORA, True), (ENRON, True), (SLASHDOT, False)]:
            graph = self.graph(name)
            timer = partial(seconds, graph, *([] if exact else sampled(graph)))
            alone, threads = partial(timer, "--threads=1"), partial(timer, "--threads=2")
            replicas = partial(alone, "--replicas=2", ranks=2)
            ideal, *times = self.fastest([partial(side_by_side, alone), threads, replicas])
            yield [label(name, exact), ideal, *(f"{ideal / time:.0%}" for time in times)]

    def technique_rows(self) -> Rows:
        has_avx512 = "avx512dq" in Path("/proc/cpuinfo").read_text()
        kernels = ["avx2", "portable"] if has_avx512 else ["portable"]
        columns = []
        for name, exact in SWITCHED:
            graph = self.graph(name)
            timer = partial(seconds, graph, *([] if exact else sampled(graph)))
            changes: dict[str, Timer] = {off: partial(timer, MRBC_WITHOUT=off) for off in SWITCHES}
            changes["huge pages"] = partial(without_huge_pages, timer)
            changes["reductions and staggering"] = partial(timer, "--no-reduce")
            changes["choice of width (64 lanes)"] = partial(timer, "--batch=64")
            changes |= {f"best kernel ({simd})": partial(timer, MRBC_SIMD=simd) for simd in kernels}
            usual, *times = self.fastest([timer, *changes.values()])
            columns.append([time / usual for time in times])
        for change, *slowdowns in zip(changes, *columns, strict=True):
            yield [change, *slowdowns]


def tables(bench: Bench) -> dict[str, Table]:
    against = ["baseline, s", "now, s", "ratio"]
    return {
        "bytes": Table(
            "64 ranks, one batch of 64 sources",
            ["graph", "baseline's bytes", "bytes now", "share", "baseline's imbalance", "now"],
            bench.bytes_rows(),
        ),
        "road": Table(
            "Amsterdam, unweighted and with shuffled ids: 8 ranks, 16 sources",
            ["count", "baseline", "now", "share"],
            bench.road_rows(),
        ),
        "ranks": Table(
            "Partitioned ranks of one thread, 256 sources",
            ["graph", "1 rank, s", "2 ranks, s", "ratio"],
            bench.rank_rows(),
        ),
        "threads": Table(
            "Threads that share one batch of 16 sources",
            ["graph", "1 thread, s", "2 threads, s", "ratio"],
            bench.thread_rows(),
        ),
        "memory": Table(
            "Many threads within twice the peak of one: 256 sources, 16 per batch",
            ["graph", "peak of 1 thread, MiB", "budget, MiB", "threads", "their peak, MiB"],
            bench.memory_rows(),
        ),
        "widths": Table(
            "The default width against the best fixed one: 256 sources, one thread per rank",
            ["graph", "ranks", "default", "its time, s", "best", "its time, s", "times as long"],
            bench.width_rows(),
        ),
        "one-rank": Table(
            "One rank against the baseline, 256 sources",
            ["graph", *(f"{count}: {name}" for count in ("1 thread", "2") for name in against)],
            bench.one_rank_rows(),
        ),
        "throughput": Table(
            "Throughput",
            ["run", "two runs side by side, s each half", "2 threads", "2 replicas"],
            bench.throughput_rows(),
        ),
        "techniques": Table(
            "Slowdown",
            ["switched off", *(label(*job) for job in SWITCHED)],
            bench.technique_rows(),
        ),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder of the suite's graphs")
    parser.add_argument("--only", help="some of the tables, such as bytes,ranks")
    parser.add_argument("--match", default="", help="in tables with a row per graph, only these")
    parser.add_argument("--repeats", type=int, default=3)
    add_baseline_options(parser)
    args = parser.parse_args()
    if args.repeats < 1:
        parser.error("--repeats must be at least 1")

    with tempfile.TemporaryDirectory() as scratch:
        baseline = cache(lambda: args.baseline or build(args.commit))
        bench = Bench(args.folder, Path(scratch), args.repeats, args.match, baseline)
        print_tables(tables(bench), args.only)


if __name__ == "__main__":
    main()
