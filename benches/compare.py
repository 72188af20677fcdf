"""Runs mrbc beside igraph, graph-tool, NetworKit and rustworkx, and checks its answers.

mrbc has default options. A ratio is the fastest peer's call over mrbc's prepare + compute, or over
mrbc's whole process, which also reads the original file and writes the scores.
"""

import argparse
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import geometric_mean

import h5py
import numpy as np
import peers
from chart import draw_ratios
from graphs import TOLERANCE, Graph, from_folder, load, require_close
from runner import Rows, Run, Table, figure, measure_briefly, print_tables

DAG = "dag --vertices 20000 --arcs 200000"
UNSEEN = [
    "grid --rows 80 --cols 80",
    "geometric --vertices 6000 --degree 10",
    "random --vertices 6000 --degree 8",
]
LARGE = {"soc-Slashdot0902"}
ROADS = {"rome99", "bremen-time", "amsterdam"}

# The peers beside igraph, which gives the expected scores.
RIVALS = {
    "graph-tool": peers.graph_tool_scores,
    "NetworKit": peers.networkit_scores,
    "rustworkx": peers.rustworkx_scores,
}
SAMPLERS = ("graph-tool", "NetworKit")
WEIGHTED = ("NetworKit",)
# A rival is stopped this long after it can no longer be the fastest.
GRACE_SECONDS = 0.2
# Marks a row whose peers were timed on a sample.
SCALED = " †"


@dataclass(frozen=True)
class Timing:
    """A peer's time, or the time at which it was stopped."""

    seconds: float
    finished: bool = True
    is_wrong: bool = False

    def times(self, factor: float) -> "Timing":
        return Timing(self.seconds * factor, self.finished, self.is_wrong)

    def __str__(self) -> str:
        if self.is_wrong:
            return "wrong scores"
        return ("" if self.finished else "over ") + figure(self.seconds)


def least(timings: dict[str, Timing]) -> float:
    return min(timing.seconds for timing in timings.values() if timing.finished)


@cache
def reference(graph: Graph, sampled: bool) -> peers.Answer:
    return peers.igraph_scores(graph, graph.sample()[0] if sampled else None)


def ask(name: str, graph: Graph, sampled: bool, limit: float) -> tuple[Timing, np.ndarray]:
    """A rival's time and scores. It has none if it was stopped."""
    answer = peers.apart(
        partial(RIVALS[name], graph, graph.sample()[0] if sampled else None, limit)
    )
    return (
        (Timing(answer.seconds), answer.values) if answer else (Timing(limit, False), np.empty(0))
    )


@cache
def race(graph: Graph, sampled: bool, rivals: tuple[str, ...]) -> dict[str, Timing]:
    """Times igraph and then each rival, and checks the scores of those that give any."""
    expected = reference(graph, sampled)
    timings = {"igraph": Timing(expected.seconds)}
    for name in rivals:
        timings[name], scores = ask(name, graph, sampled, least(timings) + GRACE_SECONDS)
        # On a grid a rival's path counts may overflow. Its time then sets no ratio.
        if len(scores) and not np.allclose(scores, expected.values, TOLERANCE, TOLERANCE):
            timings[name] = Timing(timings[name].seconds, finished=False, is_wrong=True)
    return timings


def checked_run(graph: Graph, sampled: bool, *flags: object) -> Run:
    run, scores = score(graph, *(["--sources", graph.sample()[1]] if sampled else []), *flags)
    require_close(scores, reference(graph, sampled).values, f"{graph.name}: mrbc and igraph")
    return run


def score(graph: Graph, *flags: object) -> tuple[Run, np.ndarray]:
    """Scores the user's own file, so that the whole process includes reading it."""
    output = graph.path.with_suffix(".scores.h5")
    run = measure_briefly("bc", graph.original, *graph.flags, *flags, "-o", output)
    with h5py.File(output) as file:
        return run, file["betweenness"][:]


def scaled_race(graph: Graph, rivals: tuple[str, ...], patience: float) -> dict[str, Timing]:
    """The times of exact runs, from those of a sample. A rival that cannot sample runs whole."""
    samplers = tuple(name for name in rivals if name in SAMPLERS)
    timings = {}
    for name, timing in race(graph, True, samplers).items():
        # NetworKit draws from all vertices, and not only from those with an outgoing arc.
        factor = len(graph.ids) / len(graph.sample()[0]) if name == "NetworKit" else growth(graph)
        timings[name] = timing.times(factor)
    for name in rivals:
        if name not in samplers and least(timings) <= patience:
            timings[name] = ask(name, graph, False, least(timings))[0]
    return timings


def growth(graph: Graph) -> float:
    """The sources of an exact run that have any work, over those of the sample."""
    return len(np.unique(graph.tails)) / len(graph.sample()[0])


def row(
    graph: Graph, rivals: tuple[str, ...], timings: dict[str, Timing], run: Run
) -> list[object]:
    theirs = [timings.get(name, "not run") for name in ("igraph", *rivals)]
    ours = [run.seconds, run.process_seconds]
    return [graph.name, *theirs, *ours, *(least(timings) / seconds for seconds in ours)]


def exact_rows(graphs: Iterable[Graph], rivals: tuple[str, ...], patience: float) -> Rows:
    for graph in graphs:
        if reference(graph, True).seconds * growth(graph) <= patience:
            yield row(graph, rivals, race(graph, False, rivals), checked_run(graph, False))
        else:
            checked_run(graph, True)
            name, *cells = row(graph, rivals, scaled_race(graph, rivals, patience), score(graph)[0])
            yield [f"{name}{SCALED}", *cells]


def sampled_rows(graphs: Iterable[Graph], schedule: str) -> Rows:
    for graph in graphs:
        timings = race(graph, True, SAMPLERS)
        yield row(graph, SAMPLERS, timings, checked_run(graph, True, "--schedule", schedule))


def table(title: str, rivals: tuple[str, ...], rows: Rows, ratios: dict[str, float]) -> Table:
    """The rows and their means. Each graph's ratio goes into `ratios` as its row is read."""

    def with_means() -> Rows:
        pairs = []
        for cells in rows:
            pairs.append([float(str(cell)) for cell in cells[-2:]])
            ratios[str(cells[0]).removesuffix(SCALED)] = pairs[-1][0]
            yield cells
        if len(pairs) > 1:
            means = map(geometric_mean, zip(*pairs, strict=True))
            yield ["geometric mean", *[""] * len(timed), *means]

    timed = [f"{name}, s" for name in ("igraph", *rivals, "mrbc", "whole process")]
    return Table(title, ["graph", *timed, "ratio", "whole-process ratio"], with_means())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of graph files")
    parser.add_argument("--only", help="some of the tables, such as exact,sampled")
    parser.add_argument("--chart", type=Path, help="draw the exact and sampled ratios here")
    parser.add_argument(
        "--patience",
        type=float,
        default=12,
        metavar="SECONDS",
        help="scale the peers' exact runs from a sample where igraph would take longer than this",
    )
    arguments = parser.parse_args()
    ratios: dict[str, dict[str, float]] = {}

    def exact(title: str, graphs: Iterable[Graph], rivals: tuple[str, ...]) -> Table:
        rows = exact_rows(graphs, rivals, arguments.patience)
        return table(title, rivals, rows, ratios.setdefault(title, {}))

    def sampled(title: str, graphs: Iterable[Graph], schedule: str = "packed") -> Table:
        return table(title, SAMPLERS, sampled_rows(graphs, schedule), ratios.setdefault(title, {}))

    with tempfile.TemporaryDirectory() as scratch:
        graphs = from_folder(arguments.folder, Path(scratch))
        *unseen, dag = (load(recipe, arguments.folder, Path(scratch)) for recipe in [*UNSEEN, DAG])
        plain = [graph for graph in graphs if graph.weights is None]
        roads = [graph for graph in graphs if graph.name in ROADS]
        weighted = [graph for graph in graphs if graph not in plain + roads]
        every = tuple(RIVALS)
        tables = {
            "sampled": sampled("256 sources", plain),
            "exact": exact("Exact", [graph for graph in plain if graph.is_exact], every),
            "large": exact("Large, exact", [each for each in plain if each.name in LARGE], every),
            "roads": exact("Roads, exact", roads, WEIGHTED),
            "weighted": exact("Other weighted graphs, exact", [*weighted, dag], WEIGHTED),
            "generated": exact("Generated, exact", unseen, every),
            "generated-sampled": sampled("Generated, 256 sources", unseen),
            "pipelined": sampled("256 sources, pipelined", plain, "pipelined"),
        }
        print_tables(tables, arguments.only)
    print(f"\nmrbc's scores agree with igraph's to {TOLERANCE:.0e}.")
    print(f"{SCALED.strip()} Peers are scaled from 256 sources, and mrbc is checked on those.")
    if arguments.chart and ratios["Exact"] and ratios["256 sources"]:
        draw_ratios(
            ratios["Exact"] | ratios["Large, exact"], ratios["256 sources"], arguments.chart
        )


if __name__ == "__main__":
    main()
