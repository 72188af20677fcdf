"""Strong or weak scaling on a Kronecker graph: a CSV, and plots of time, efficiency, exchange
share and memory. It runs the same locally and from the scripts in jobs/."""

import argparse
import csv
import os
import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from runner import call, measure, print_table

PANELS = {
    "seconds": "prepare + compute, s",
    "efficiency": "efficiency",
    "exchange_share": "share of compute spent in MPI",
    "peak_mib": "peak memory per rank, MiB",
}


def sweep(arguments: argparse.Namespace, scratch: Path) -> list[dict[str, float]]:
    rows: list[dict[str, float]] = []
    for doublings in range(arguments.max_ranks.bit_length()):
        ranks = 1 << doublings
        scale = arguments.scale + (doublings if arguments.kind == "weak" else 0)
        graph = scratch / f"{scale}.h5"
        if not graph.exists():
            call("generate", "kronecker", "--scale", scale, "-o", graph, ranks=arguments.max_ranks)
        flags = [
            f"--{name}={getattr(arguments, name)}" for name in ("sample", "threads", "replicas")
        ]
        run = measure("bc", graph, *flags, "--top=0", ranks=ranks, repeats=arguments.repeats)
        # Weak scaling is ideal at constant time, and strong scaling at constant time × ranks.
        first = rows[0]["seconds"] if rows else run.seconds
        ideal = first if arguments.kind == "weak" else first / ranks
        seconds = run.stats["seconds"]
        rows.append(
            {
                "ranks": ranks,
                "scale": scale,
                "seconds": run.seconds,
                "efficiency": ideal / run.seconds,
                "exchange_share": seconds["exchange"] / seconds["compute"],
                "peak_mib": run.peak_mib,
            }
        )
    return rows


def plot(rows: list[dict[str, float]], title: str, path: Path) -> None:
    figure = Figure(figsize=(12, 3), layout="constrained")
    figure.suptitle(title)
    ranks = [row["ranks"] for row in rows]
    for axes, (key, label) in zip(figure.subplots(1, 4), PANELS.items(), strict=True):
        values = [row[key] for row in rows]
        axes.plot(ranks, values, marker="o", color="#2b6cb0")
        axes.set_xscale("log", base=2)
        axes.set_xticks(ranks, labels=[str(count) for count in ranks])
        axes.set(xlabel="ranks", title=label, ylim=(0, 1.1 * max(1, *values)))
        axes.grid(alpha=0.3)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["strong", "weak"])
    parser.add_argument("--max-ranks", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--threads", type=int, default=1, help="threads per rank")
    parser.add_argument("--scale", type=int, default=18, help="of the graph on one rank")
    parser.add_argument("--sample", type=int, default=256, help="sources")
    parser.add_argument("--replicas", default="1", help="1 or auto")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--output", required=True, help="writes OUTPUT.csv and OUTPUT.png")
    arguments = parser.parse_args()

    # Every node must see the graphs, so they go beside the results and not in /tmp.
    with tempfile.TemporaryDirectory(dir=Path(arguments.output).parent) as scratch:
        rows = sweep(arguments, Path(scratch))
    with open(f"{arguments.output}.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    title = f"{arguments.kind.capitalize()} scaling from Kronecker scale {arguments.scale}"
    plot(rows, f"{title}, {arguments.sample} sources", Path(f"{arguments.output}.png"))
    print_table(title, list(rows[0]), (list(row.values()) for row in rows))


if __name__ == "__main__":
    main()
