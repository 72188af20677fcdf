"""Times the working tree against an earlier commit, and checks that their scores agree.

The two programs take turns, so that a change in the machine's load meets both alike, and each is
quoted by its fastest run. Both read the same HDF5 file and write their scores to another. A ratio
is the baseline's time over the working tree's.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import geometric_mean

import h5py
import numpy as np
from graphs import SAMPLE_SIZE, Graph, load, require_close
from runner import BINARY, PROJECT, Run, best, measure, print_table

RELEASE = "86799c2"


@dataclass(frozen=True)
class Case:
    """One row of a table."""

    # A file in the folder of graphs, or the arguments of `mrbc generate`.
    graph: str
    # The number of random sources, or 0 for an exact run.
    sources: int = 0
    edges: bool = False


# A graph that has weights runs with --weighted.
SMALL_UNDIRECTED = [
    "facebook_combined.txt.gz",
    "email-Enron.txt.gz",
    "power.graph",
    "PGPgiantcompo.graph",
    "grid --rows 80 --cols 80",
    "geometric --vertices 6000 --degree 10",
]
SMALL_DIRECTED = ["wiki-Vote.txt.gz", "out.subelj_cora_cora", "random --vertices 6000 --degree 8"]
LARGE = [
    "p2p-Gnutella31.txt",
    "soc-Slashdot0902.txt.gz",
    "cnr-2000.txt.gz",
    "kronecker --scale 20 --degree 16",
]
ROADS = [
    "bremen-time.wel.gz",
    "amsterdam.wel.gz",
    "grid --rows 100 --cols 100 --weighted",
    "grid --rows 173 --cols 173 --weighted",
]
HELD_OUT = [
    Case("kronecker --scale 14 --degree 8 --undirected --seed 5"),
    Case("grid --rows 25 --cols 400"),
    Case("geometric --vertices 12000 --degree 25 --seed 5"),
    Case("random --vertices 15000 --degree 3 --undirected --seed 5"),
    Case("dag --vertices 15000 --degree 6 --unweighted --seed 5"),
    Case("random --vertices 5000 --degree 6 --weighted --seed 5"),
    Case("kronecker --scale 17 --degree 32 --undirected --seed 5", SAMPLE_SIZE),
    Case("grid --rows 300 --cols 200", SAMPLE_SIZE),
    Case("geometric --vertices 150000 --degree 12 --seed 5", SAMPLE_SIZE),
    Case("random --vertices 300000 --degree 5 --seed 5", SAMPLE_SIZE),
]

SETS = {
    "sampled": [Case(graph, SAMPLE_SIZE) for graph in SMALL_UNDIRECTED + SMALL_DIRECTED + LARGE],
    "exact": [Case(graph) for graph in SMALL_UNDIRECTED + SMALL_DIRECTED],
    "edges": [Case(graph, edges=True) for graph in SMALL_UNDIRECTED],
    "roads": [Case(graph, edges=edges) for edges in (False, True) for graph in ROADS],
    "overflow": [Case("grid --rows 700 --cols 700", 64)],
    "held-out": HELD_OUT,
}

HEADER = [
    "graph",
    "run",
    "baseline, s",
    "now, s",
    "ratio",
    "baseline's process, s",
    "process now, s",
    "ratio",
    "edges ÷ vertices, now",
]


def build(commit: str) -> str:
    """Builds a commit's program into target/, unless that has been done, and returns its path."""
    revision = ["git", "rev-parse", "--short", f"{commit}^{{commit}}"]
    name = subprocess.check_output(revision, cwd=PROJECT, text=True).strip()
    baselines = Path(os.environ.get("CARGO_TARGET_DIR", PROJECT / "target")).resolve() / "baselines"
    program = baselines / f"mrbc-{name}"
    if not program.exists():
        baselines.mkdir(parents=True, exist_ok=True)
        # Under target/, Cargo would take the copy for a part of this workspace.
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.check_output(["git", "archive", name], cwd=PROJECT)
            subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
            cargo = ["cargo", "build", "--release", "--locked", "--target-dir", "target"]
            subprocess.run(cargo, cwd=source, check=True)
            shutil.move(Path(source) / "target/release/mrbc", program)
    return str(program)


@dataclass(frozen=True)
class Comparison:
    """The settings that every case shares."""

    baseline: str
    repeats: int
    baseline_repeats: int
    folder: Path
    scratch: Path

    def rows(self, cases: list[Case]) -> Iterator[list[object]]:
        """A row for each case, and then the geometric means of each kind of run."""
        ratios: dict[str, list[tuple[float, float]]] = {}
        for case in cases:
            graph = load(case.graph, self.folder, self.scratch)
            kind = f"{case.sources} sources" if case.sources else "exact"
            kind += ", edges" if case.edges else ""
            old, new, vertex_run = self.race(graph, case)
            compute, process = old.seconds / new.seconds, old.process_seconds / new.process_seconds
            ratios.setdefault(kind, []).append((compute, process))
            yield [
                *(graph.name, kind, old.seconds, new.seconds, compute),
                *(old.process_seconds, new.process_seconds, process),
                new.seconds / vertex_run.seconds if vertex_run else "",
            ]
        for kind, pairs in ratios.items():
            compute, process = map(geometric_mean, zip(*pairs, strict=True))
            yield ["geometric mean", kind, "", "", compute, "", "", process, ""]

    def race(self, graph: Graph, case: Case) -> tuple[Run, Run, Run | None]:
        """The best runs of the baseline and the working tree, and of the latter without --edges."""
        old, new, vertex_runs = [], [], []
        for turn in range(self.repeats):
            if turn < self.baseline_repeats:
                run, expected = self.score(self.baseline, graph, case)
                old.append(run)
            run, scores = self.score(BINARY, graph, case)
            new.append(run)
            require_close(scores, expected, f"{graph.name}: the working tree and the baseline")
            if case.edges:
                vertex_runs.append(self.score(BINARY, graph, replace(case, edges=False))[0])
        return best(old), best(new), best(vertex_runs) if vertex_runs else None

    def score(self, binary: str, graph: Graph, case: Case) -> tuple[Run, np.ndarray]:
        output = self.scratch / "scores.h5"
        flags: list[object] = ["-o", output]
        flags += [] if graph.weights is None else ["--weighted"]
        flags += ["--edges"] if case.edges else []
        flags += ["--sources", graph.sample(case.sources)[1]] if case.sources else []
        run = measure("bc", graph.path, *flags, repeats=1, binary=binary)
        with h5py.File(output) as file:
            return run, file["betweenness"][:]


def add_baseline_options(parser: argparse.ArgumentParser) -> None:
    baseline = parser.add_mutually_exclusive_group()
    baseline.add_argument("--commit", default=RELEASE, help="the commit to build as the baseline")
    baseline.add_argument("--baseline", metavar="BINARY", help="a baseline that is already built")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", type=Path, help="the folder of graph files")
    parser.add_argument("--only", nargs="+", choices=SETS, default=list(SETS), metavar="SET")
    parser.add_argument("--match", default="", help="only graphs whose name or recipe has this")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--baseline-once", action="store_true", help="for sets where it is slow")
    add_baseline_options(parser)
    args = parser.parse_args()
    if args.repeats < 1:
        parser.error("--repeats must be at least 1")

    with tempfile.TemporaryDirectory() as scratch:
        comparison = Comparison(
            baseline=args.baseline or build(args.commit),
            repeats=args.repeats,
            baseline_repeats=1 if args.baseline_once else args.repeats,
            folder=args.graphs,
            scratch=Path(scratch),
        )
        for name in args.only:
            cases = [case for case in SETS[name] if args.match in case.graph]
            if cases:
                print_table(name, HEADER, comparison.rows(cases))


if __name__ == "__main__":
    main()
