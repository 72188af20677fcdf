"""Counts what ranks send and do, which needs no core for each, and projects that to a cluster.

The projection is a model, not a measurement. docs/scaling.md states its assumptions.
"""

import argparse
import math
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from runner import Run, call, measure, print_table

# Each recipe, and the power of a graph's growth by which its rounds grow. Its cut takes the rest.
GRAPHS = {
    "power-law": ("kronecker --scale 14 --degree 16", 0.0),
    "grid": ("grid --rows 64 --cols 64", 0.5),
}
SOURCES = 64
PROJECTED_RANKS = [16, 64, 256, 1024]
# Ranks that outnumber the cores must give way instead of spinning.
CROWDED = {"OMPI_MCA_mpi_yield_when_idle": "1"}


@dataclass(frozen=True)
class Counts:
    """Of the busiest rank."""

    ranks: int
    rounds: int
    bytes_sent: int
    peers: int
    parcels: int
    arc_visits: int
    imbalance: float

    @staticmethod
    def of(run: Run) -> "Counts":
        stats, visits = run.stats, run.stats["rank_arc_visits"]
        most = [max(stats[f"rank_{key}"]) for key in ("bytes_sent", "peers", "parcels")]
        rounds = stats["forward_rounds"] + stats["backward_rounds"]
        imbalance = max(visits) / mean(visits)
        return Counts(stats["ranks"], rounds, most[0], most[1], most[2], max(visits), imbalance)


def extrapolated(series: list[Counts], field: str, ranks: int) -> float:
    """The count if it was taken, or else the power law through the last two."""
    known = {counts.ranks: float(getattr(counts, field)) for counts in series}
    (few, earlier), (many, later) = list(known.items())[-2:]
    exponent = math.log(later / earlier) / math.log(many / few)
    return known.get(ranks, later * math.pow(ranks / many, exponent))


def projection(
    series: list[Counts], seconds_a_visit: float, depth_power: float, model: argparse.Namespace
) -> Iterator[list[object]]:
    deeper = math.pow(model.growth, depth_power)
    alone = series[0].arc_visits * model.growth * seconds_a_visit
    for ranks in PROJECTED_RANKS:
        rounds = series[-1].rounds * deeper
        peers = min(ranks - 1, extrapolated(series, "peers", ranks))
        work = extrapolated(series, "arc_visits", ranks) * model.growth * seconds_a_visit
        volume = extrapolated(series, "bytes_sent", ranks) * model.growth / deeper
        terms = {
            "imbalance": work - alone / ranks,
            "bandwidth": volume / (model.gigabytes_a_second * 1e9),
            "latency": rounds * (peers + math.log2(ranks)) * model.microseconds * 1e-6,
        }
        efficiency = alone / ranks / (alone / ranks + sum(terms.values()))
        limit = max(terms, key=terms.__getitem__)
        yield [ranks, alone / ranks, *terms.values(), efficiency, limit]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 4, 16, 64])
    parser.add_argument("--microseconds", type=float, default=2, help="latency of a message")
    parser.add_argument("--gigabytes-a-second", type=float, default=1, help="bandwidth a rank")
    parser.add_argument("--growth", type=float, default=4096, help="model a graph this much larger")
    arguments = parser.parse_args()

    measured: list[list[object]] = []
    modelled: list[list[object]] = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, (recipe, depth_power) in GRAPHS.items():
            graph = Path(scratch) / f"{name}.h5"
            call("generate", *recipe.split(), "-o", graph)
            for schedule in ("packed", "pipelined"):
                flags = f"--sample {SOURCES} --batch {SOURCES} --schedule {schedule} --threads 1"
                command = ["bc", graph, *flags.split(), "--no-reduce", "--top=0"]
                runs = [measure(*command, ranks=n, env=CROWDED, repeats=1) for n in arguments.ranks]
                series = [Counts.of(run) for run in runs]
                for c in series:
                    figures = [c.ranks, c.rounds, c.bytes_sent, c.peers, c.parcels, c.imbalance]
                    measured.append([name, schedule, *figures])
                seconds_a_visit = runs[0].stats["seconds"]["compute"] / series[0].arc_visits
                rows = projection(series, seconds_a_visit, depth_power, arguments)
                modelled.extend([name, schedule, *row] for row in rows)

    columns = ["graph", "schedule", "ranks"]
    counted = ["rounds", "bytes a rank", "peers a rank", "parcels a rank", "load imbalance"]
    print_table("Counted", columns + counted, measured)
    terms = ["even work, s", "imbalance, s", "bandwidth, s", "latency, s", "efficiency", "limit"]
    print_table("Modelled", columns + terms, modelled)


if __name__ == "__main__":
    main()
