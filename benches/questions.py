"""Times scores within a radius beside igraph, and to an error bound beside NetworKit's KADABRA.

mrbc is timed on prepare + compute with default options. A ratio is the peer's time over mrbc's.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import peers
from graphs import Graph, from_file, load, require_close
from runner import Rows, Run, Table, measure_briefly, print_tables

CITY = "amsterdam.wel.gz"
CITY_RADII = [500, 1500]
THREE_RADII = "500,1000,1500"
# The second has 10 times the vertices of the first.
GRIDS = ["grid --rows 150 --cols 150 --weighted", "grid --rows 474 --cols 475 --weighted"]
# In mean arc lengths. It reaches a few hundred vertices.
GRID_RADIUS = 6
SOCIAL = ["email-Enron.txt.gz", "soc-Slashdot0902.txt.gz"]
EPSILONS = [0.01, 0.001]
DELTA = 0.1


def score(graph: Graph, *flags: object) -> tuple[Run, dict[str, np.ndarray]]:
    """A run, and each of its columns of scores."""
    output = graph.path.with_suffix(".scores.h5")
    run = measure_briefly("bc", graph.path, *graph.flags, *flags, "-o", output)
    with h5py.File(output) as file:
        return run, {name: file[name][:] for name in file if name.startswith("betweenness")}


def cutoff_rows(folder: Path, scratch: Path) -> Rows:
    graph = load(CITY, folder, scratch)
    for radius in CITY_RADII:
        expected = peers.igraph_scores(graph, cutoff=radius)
        run, scores = score(graph, "--cutoff", radius)
        require_close(scores["betweenness"], expected.values, f"radius {radius}: mrbc and igraph")
        yield [graph.name, radius, expected.seconds, run.seconds, expected.seconds / run.seconds]


def growth_rows(folder: Path, scratch: Path) -> Rows:
    small, large = (load(recipe, folder, scratch) for recipe in GRIDS)
    assert small.weights is not None
    radius = round(GRID_RADIUS * float(small.weights.mean()))
    times = [score(graph, "--cutoff", radius)[0].seconds for graph in (small, large)]
    for graph, seconds in zip((small, large), times, strict=True):
        yield [graph.name, len(graph.ids), radius, seconds, seconds / times[0]]


def radii_rows(folder: Path, scratch: Path) -> Rows:
    graph, largest = load(CITY, folder, scratch), THREE_RADII.split(",")[-1]
    alone, expected = score(graph, "--cutoff", largest)
    together, scores = score(graph, "--cutoff", THREE_RADII)
    require_close(scores[f"betweenness_{largest}"], expected["betweenness"], "one radius and three")
    yield [
        graph.name,
        THREE_RADII,
        alone.seconds,
        together.seconds,
        together.seconds / alone.seconds,
    ]


def epsilon_rows(folder: Path, scratch: Path, limit: float) -> Rows:
    for name in SOCIAL:
        graph = from_file(folder / name, scratch, undirected=True)
        flags = ["--normalized", "--delta", DELTA, "--epsilon"]
        runs = {epsilon: score(graph, *flags, epsilon) for epsilon in EPSILONS}
        # A run whose bound is 0 found it cheaper to be exact.
        known = [scores for run, scores in runs.values() if run.stats["error_bound"] == 0]
        exact = (known[0] if known else score(graph, "--normalized")[1])["betweenness"]
        for epsilon, (run, scores) in runs.items():
            sources = run.stats["sources"] if run.stats["error_bound"] else "all"
            ours = [sources, run.seconds, error(scores["betweenness"], exact)]
            answer = peers.apart(partial(peers.kadabra_scores, graph, epsilon, DELTA, limit))
            theirs: list[object] = [f"over {limit:g}", "", f"over {limit / run.seconds:.2f}"]
            if answer:
                theirs = [answer.seconds, error(answer.values, exact), answer.seconds / run.seconds]
            yield [graph.name, f"{epsilon:g}", *ours, *theirs]


def error(estimates: np.ndarray, exact: np.ndarray) -> str:
    return f"{np.max(np.abs(estimates - exact)):.2g}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder of the suite's graphs")
    parser.add_argument("--only", help="some of the tables, such as cutoff,epsilon")
    parser.add_argument("--limit", type=float, default=30, help="the seconds that KADABRA gets")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        folders = arguments.folder, Path(scratch)
        bounded = ["sources", "mrbc, s", "its error", "KADABRA, s", "its error", "ratio"]
        tables = {
            "cutoff": Table(
                "Within a radius",
                ["graph", "radius", "igraph, s", "mrbc, s", "ratio"],
                cutoff_rows(*folders),
            ),
            "growth": Table(
                "One radius on a larger graph",
                ["graph", "vertices", "radius", "mrbc, s", "times as long"],
                growth_rows(*folders),
            ),
            "radii": Table(
                "Three radii at once",
                ["graph", "radii", "the largest alone, s", "all three, s", "times as long"],
                radii_rows(*folders),
            ),
            "epsilon": Table(
                f"To an error bound, undirected, δ = {DELTA}",
                ["graph", "ε", *bounded],
                epsilon_rows(*folders, arguments.limit),
            ),
        }
        print_tables(tables, arguments.only)


if __name__ == "__main__":
    main()
