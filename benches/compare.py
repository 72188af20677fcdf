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
# A peer that is this much slower than the fastest so far is stopped: it cannot set the ratio.
PATIENCE_SECONDS = 20
DAG = "dag --vertices 20000 --arcs 200000"
UNSEEN = [
    "grid --rows 80 --cols 80",
    "geometric --vertices 6000 --degree 10",
    "random --vertices 6000 --degree 8",
]

Rows = Iterator[list[object]]
RIVALS: dict[str, Callable[[Graph], peers.Answer]] = {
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


def exact_rows(graphs: list[Graph], rivals: list[str]) -> Rows:
    for graph in graphs:
        expected = peers.igraph_scores(graph)
        fastest, times = expected.seconds, dict[str, object]()
        for name in reversed(rivals):
            answer = peers.apart(RIVALS[name], graph, fastest + PATIENCE_SECONDS)
            times[name] = answer.seconds if answer else f"over {fastest:.0f}"
            if answer:
                require_close(answer.values, expected, f"{graph.name}: {name}")
                fastest = min(fastest, answer.seconds)
        run = checked_scores(graph, expected)
        ours = [run.seconds, run.process_seconds, fastest / run.seconds]
        yield [graph.name, expected.seconds, *(times[name] for name in rivals), *ours]


def sampled_rows(graphs: list[Graph], schedule: str) -> Rows:
    for graph in graphs:
        sources, listing = graph.sample()
        answer = peers.igraph_scores(graph, sources)
        run = checked_scores(graph, answer, "--sources", listing, "--schedule", schedule)
        ratio = answer.seconds / run.seconds
        yield [graph.name, answer.seconds, run.seconds, run.process_seconds, ratio]


def distance_rows(graphs: list[Graph]) -> Rows:
    for graph in graphs:
        sources, expected = peers.igraph_distances(graph)
        answer = peers.apart(peers.networkit_distances, graph, expected.seconds + PATIENCE_SECONDS)
        fastest = min(expected.seconds, answer.seconds) if answer else expected.seconds
        output, repeats = graph.path.with_suffix(".paths.h5"), 3 if fastest < 10 else 1
        run = measure("apsp", graph.original, *graph.flags, "-o", output, repeats=repeats)
        with h5py.File(output) as file:
            require_close(file["distance"][:: sources.step], expected, f"{graph.name}: mrbc")
        output.unlink()
        ours = [run.seconds, run.stats["seconds"]["write"], run.process_seconds]
        theirs = [expected.seconds, answer.seconds if answer else f"over {fastest:.0f}"]
        yield [graph.name, *theirs, *ours, fastest / run.seconds]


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
    both, two, one = list(RIVALS), ["igraph", "NetworKit"], ["igraph", "mrbc"]
    every = ["igraph", *both]
    return {
        "exact": ("Exact", [*every, "mrbc"], exact_rows(exact, both)),
        "sampled": ("256 sources", one, sampled_rows(plain, "packed")),
        "pipelined": ("256 sources, pipelined", one, sampled_rows(plain, "pipelined")),
        "generated": ("Generated, exact", [*every, "mrbc"], exact_rows(unseen, both)),
        "generated-sampled": ("Generated, 256 sources", one, sampled_rows(unseen, "packed")),
        "weighted": (
            "Weighted, exact",
            [*two, "mrbc"],
            exact_rows([*weighted, generated(DAG, scratch)], ["NetworKit"]),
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
