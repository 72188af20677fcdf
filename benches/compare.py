"""Runs mrbc beside igraph, NetworKit and rustworkx, checks its answers, and prints the ratios.

mrbc is timed on prepare + compute with default options. A ratio is the peer's time over mrbc's.
"""

import argparse
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import geometric_mean

import h5py
import numpy as np
import peers
from chart import draw_ratios
from graphs import Graph, from_folder, generated
from runner import Run, measure, print_table

TOLERANCE = 1e-9
DAG = "dag --vertices 20000 --arcs 200000"
UNSEEN = [
    "grid --rows 120 --cols 120",
    "geometric --vertices 15000 --degree 10",
    "random --vertices 15000 --degree 8",
]

Rows = Iterator[list[object]]
PEERS: dict[str, Callable[[Graph], peers.Answer]] = {
    "igraph": peers.igraph_scores,
    "NetworKit": peers.networkit_scores,
    "rustworkx": peers.rustworkx_scores,
}


def checked_scores(graph: Graph, expected: peers.Answer, *flags: object) -> Run:
    """Scores the user's own file, so that the whole process includes reading it."""
    output = graph.path.with_suffix(".scores.h5")
    run = measure("bc", graph.original, *graph.flags, *flags, "-o", output)
    with h5py.File(output) as file:
        require_close(file["betweenness"][:], expected, f"{graph.name}: mrbc")
    return run


def require_close(values: np.ndarray, expected: peers.Answer, subject: str) -> None:
    error = np.max(np.abs(values - expected.values) / np.maximum(expected.values, 1), initial=0)
    if not error <= TOLERANCE:
        raise SystemExit(f"{subject} differs from igraph by {error:.1e}")


def exact_rows(graphs: list[Graph], names: list[str]) -> Rows:
    for graph in graphs:
        answers = {name: PEERS[name](graph) for name in names}
        for name, answer in answers.items():
            require_close(answer.values, answers["igraph"], f"{graph.name}: {name}")
        run = checked_scores(graph, answers["igraph"])
        times = [answer.seconds for answer in answers.values()]
        yield [graph.name, *times, run.seconds, run.process_seconds, min(times) / run.seconds]


def sampled_rows(graphs: list[Graph], schedule: str) -> Rows:
    for graph in graphs:
        sources, listing = graph.sample()
        answer = peers.igraph_scores(graph, sources)
        run = checked_scores(graph, answer, "--sources", listing, "--schedule", schedule)
        ratio = answer.seconds / run.seconds
        yield [graph.name, answer.seconds, run.seconds, run.process_seconds, ratio]


def distance_rows(graphs: list[Graph]) -> Rows:
    for graph in graphs:
        answer, output = peers.igraph_distances(graph), graph.path.with_suffix(".paths.h5")
        times = [answer.seconds, peers.networkit_distance_seconds(graph)]
        run = measure("apsp", graph.original, *graph.flags, "-o", output)
        with h5py.File(output) as file:
            sums = np.array([np.maximum(row, 0).sum() for row in file["distance"]])
        output.unlink()
        require_close(sums, answer, f"{graph.name}: mrbc")
        seconds = [run.seconds, run.stats["seconds"]["write"], run.process_seconds]
        yield [graph.name, *times, *seconds, min(times) / run.seconds]


def report(title: str, columns: list[str], rows: Rows) -> dict[str, float]:
    """Prints a table whose last column is a ratio, and returns each graph's."""
    ratios: dict[str, float] = {}

    def with_mean() -> Rows:
        for row in rows:
            ratios[str(row[0])] = float(str(row[-1]))
            yield row
        if len(ratios) > 1:
            yield ["geometric mean", *[""] * (len(columns) + 1), geometric_mean(ratios.values())]

    header = ["graph", *(f"{name}, s" for name in [*columns, "whole process"]), "ratio"]
    print_table(title, header, with_mean())
    return ratios


def tables(graphs: list[Graph], scratch: Path) -> dict[str, tuple[str, list[str], Rows]]:
    """Each table's title, timed columns and rows. Nothing runs until its rows are read."""
    plain = [graph for graph in graphs if graph.weights is None]
    exact = [graph for graph in plain if graph.is_exact]
    weighted = [graph for graph in graphs if graph.weights is not None]
    unseen = [generated(recipe, scratch) for recipe in UNSEEN]
    every, two, one = list(PEERS), ["igraph", "NetworKit"], ["igraph", "mrbc"]
    return {
        "exact": ("Exact", [*every, "mrbc"], exact_rows(exact, every)),
        "sampled": ("256 sources", one, sampled_rows(plain, "packed")),
        "pipelined": ("256 sources, pipelined", one, sampled_rows(plain, "pipelined")),
        "generated": ("Generated, exact", [*every, "mrbc"], exact_rows(unseen, every)),
        "generated-sampled": ("Generated, 256 sources", one, sampled_rows(unseen, "packed")),
        "weighted": (
            "Weighted, exact",
            [*two, "mrbc"],
            exact_rows([*weighted, generated(DAG, scratch)], two),
        ),
        "apsp": ("All distances", [*two, "mrbc", "mrbc's writing"], distance_rows(exact)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of graph files")
    parser.add_argument("--only", help="some of the tables, such as exact,sampled")
    parser.add_argument("--chart", type=Path, help="draw the exact and sampled ratios here")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        known = tables(from_folder(arguments.folder, Path(scratch)), Path(scratch))
        wanted = arguments.only.split(",") if arguments.only else list(known)
        if not set(wanted) <= set(known):
            parser.error(f"the tables are {', '.join(known)}")
        ratios = {name: report(*known[name]) for name in wanted}
    print(f"\nEvery answer agrees with igraph's to {TOLERANCE:.0e}.")
    if arguments.chart:
        draw_ratios(ratios.get("exact", {}), ratios.get("sampled", {}), arguments.chart)


if __name__ == "__main__":
    main()
