"""Traces what ranks send and do, which needs no core for each, and projects that to a cluster.

The projection is a model, not a measurement. docs/scaling.md states its assumptions.
"""

import argparse
import json
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import mean
from typing import Any

from model import Machine, Prediction, Trace, predict
from runner import CROWDED, Rows, Table, call, measure, print_tables

SOURCES = 64
TRACED_RANKS = [4, 16, 64, 256]
PROJECTED_RANKS = [16, 64, 256, 1024]
# 1,024 cores, as (ranks, threads per rank).
LAYOUTS = [(16, 64), (64, 16)]
# Open MPI's settings for each transport, and the bytes per second that the check assumes of it.
TRANSPORTS = {
    "shared memory": ({"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader"}, 5e9),
    "TCP": (
        {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "lo"},
        2e9,
    ),
}


@dataclass(frozen=True)
class Case:
    name: str
    schedule: str
    recipe: str
    # The modelled graph is this many times as large, and deeper by this power of that.
    growth: float = 1
    depth_power: float = 0
    most_ranks: int = 64


CASES = [
    Case("power-law", "packed", "kronecker --scale 20", 2**6, most_ranks=256),
    Case("power-law", "pipelined", "kronecker --scale 16", 2**10),
    Case("grid", "packed", "grid --rows 128 --cols 128", 2**10, depth_power=0.5),
    Case("grid", "pipelined", "grid --rows 128 --cols 128", 2**10, depth_power=0.5),
]
# Its exchanges carry next to nothing, so they show the latency.
PATH = Case("path", "packed", "grid --rows 1 --cols 4000")


@dataclass(frozen=True)
class Record:
    stats: dict[str, Any]
    rows: list[list[int]]

    @property
    def seconds(self) -> float:
        return float(self.stats["seconds"]["compute"])

    @property
    def trace(self) -> Trace:
        return Trace.of(self.stats, self.rows)


@dataclass(frozen=True)
class Study:
    """Runs each case once, and keeps the records in a folder."""

    folder: Path
    most_ranks: int
    repeats: int

    def record(
        self, case: Case, label: str, env: Mapping[str, str], *flags: str, ranks: int, repeats: int
    ) -> Record:
        graph = self.folder / f"{case.recipe.replace(' ', '')}.h5"
        kept = self.folder / f"{graph.stem}-{case.schedule}-{label.replace(' ', '-')}.json"
        if not kept.exists():
            if not graph.exists():
                call("generate", *case.recipe.split(), "-o", graph)
            trace = self.folder / "trace.csv"
            batch = [f"--sample={SOURCES}", f"--batch={SOURCES}", f"--schedule={case.schedule}"]
            command = ["bc", graph, *batch, *flags, "--no-reduce", "--top=0", "--trace", trace]
            run = measure(*command, ranks=ranks, env=env, repeats=repeats)
            rows = [list(map(int, line.split(","))) for line in trace.read_text().splitlines()[1:]]
            kept.write_text(json.dumps({"stats": run.stats, "rows": rows}))
        return Record(**json.loads(kept.read_text()))

    def counted(self, case: Case, ranks: int) -> Record:
        return self.record(case, f"{ranks} ranks", CROWDED, "--threads=1", ranks=ranks, repeats=1)

    def alone(self, case: Case, threads: int = 1) -> Record:
        env, flag = {"MRBC_WITHOUT": "private-batches"}, f"--threads={threads}"
        return self.record(case, f"{threads} threads", env, flag, ranks=0, repeats=self.repeats)

    def paired(self, case: Case, transport: str) -> Record:
        env = TRANSPORTS[transport][0]
        return self.record(case, transport, env, "--threads=1", ranks=2, repeats=self.repeats)

    def rank_counts(self, case: Case) -> list[int]:
        return [ranks for ranks in TRACED_RANKS if ranks <= min(case.most_ranks, self.most_ranks)]

    def seconds_per_line(self, case: Case) -> float:
        """One rank leaves no trace, so its row moves per arc visit are taken from two ranks."""
        alone, pair = self.alone(case), self.counted(case, 2).trace
        lines_per_visit = float(pair.arc_lines.sum() / pair.visits.sum())
        return alone.seconds / (int(alone.stats["rank_arc_visits"][0]) * lines_per_visit)

    def project(self, case: Case, ranks: int, machine: Machine) -> Prediction:
        traced = self.rank_counts(case)
        trace = self.counted(case, min(ranks, traced[-1])).trace
        if ranks > trace.ranks:
            trace = trace.on(ranks, self.counted(case, traced[-2]).trace)
        return predict(
            trace.grown(case.growth, case.depth_power).in_steps(machine.threads), machine
        )


def counted_rows(study: Study) -> Rows:
    for case in CASES:
        for ranks in [2, *study.rank_counts(case)]:
            record = study.counted(case, ranks)
            stats, visits = record.stats, record.stats["rank_arc_visits"]
            yield [
                *(case.recipe, case.schedule, ranks),
                *(stats["forward_rounds"] + stats["backward_rounds"], stats["exchanges"]),
                *(max(stats[f"rank_{key}"]) for key in ("bytes_sent", "peers", "parcels")),
                *(max(visits) / mean(visits), float(record.trace.visits.sum()) / mean(visits)),
            ]


def checked_rows(study: Study) -> Rows:
    for transport, (_, bandwidth) in TRANSPORTS.items():
        path = study.paired(PATH, transport)
        latency = path.stats["seconds"]["exchange"] / float((path.trace.messages + 1).sum())
        for case in CASES:
            pair = study.paired(case, transport)
            model = predict(pair.trace, Machine(study.seconds_per_line(case), latency, bandwidth))
            times = [study.alone(case).seconds, pair.seconds, model.seconds]
            error = f"{model.seconds / pair.seconds - 1:+.0%}"
            yield [case.recipe, case.schedule, transport, latency * 1e6, *times, error]


def terms(study: Study, case: Case, ranks: int, machine: Machine) -> Iterator[object]:
    """The exchanges, the parts of a batch's time, the efficiency, and the greatest loss."""
    machine = replace(machine, seconds_per_line=study.seconds_per_line(case))
    model = study.project(case, ranks, machine)
    even = study.alone(case).seconds * case.growth / (ranks * machine.threads)
    on_perfect_threads = model.work * machine.thread_efficiency
    losses = {"uneven and added work": on_perfect_threads - even}
    if machine.threads > 1:
        losses["threads"] = model.work - on_perfect_threads
    losses |= {"bandwidth": model.bandwidth, "latency": model.latency}
    yield from (model.exchanges, even, *losses.values())
    yield from (f"{even / model.seconds:.0%}", max(losses, key=losses.__getitem__))


def thin_rows(study: Study, machine: Machine) -> Rows:
    for case in CASES:
        for ranks in PROJECTED_RANKS:
            yield [case.name, case.schedule, ranks, *terms(study, case, ranks, machine)]


def fat_rows(study: Study, machine: Machine) -> Rows:
    """Each layout with the threads' measured efficiency, and then with perfect threads."""
    for case in (case for case in CASES if case.schedule == "packed"):
        measured = min(1.0, study.alone(case).seconds / study.alone(case, 2).seconds / 2)
        for efficiency in (measured, 1.0):
            for ranks, threads in LAYOUTS:
                fat = replace(machine, threads=threads, thread_efficiency=efficiency)
                layout = [f"{ranks} × {threads}", f"{efficiency:.0%}"]
                yield [case.name, *layout, *terms(study, case, ranks, fat)]


def tables(study: Study, thin: Machine, fat: Machine) -> dict[str, Table]:
    counts = ["rounds", "exchanges", "bytes", "peers", "messages", "imbalance", "by exchange"]
    times = ["latency, µs", "1 rank, s", "2 ranks, s", "model, s", "error"]
    work = ["exchanges", "even work, s", "uneven and added work, s"]
    network = ["bandwidth, s", "latency, s", "efficiency", "limit"]
    return {
        "counted": Table("Counted", ["graph", "schedule", "ranks", *counts], counted_rows(study)),
        "checked": Table(
            "The model against two ranks",
            ["graph", "schedule", "transport", *times],
            checked_rows(study),
        ),
        "thin": Table(
            "Modelled: one thread per rank",
            ["graph", "schedule", "ranks", *work, *network],
            thin_rows(study, thin),
        ),
        "fat": Table(
            "Modelled: 1,024 cores",
            ["graph", "ranks × threads", "threads' efficiency", *work, "threads, s", *network],
            fat_rows(study, fat),
        ),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", help="some of the tables, such as counted,checked")
    parser.add_argument("--cache", type=Path, help="keep the runs in this folder, and reuse them")
    parser.add_argument("--most-ranks", type=int, choices=TRACED_RANKS[1:], default=256)
    parser.add_argument("--repeats", type=int, default=3, help="of each timed run")
    parser.add_argument("--microseconds", type=float, default=2, help="latency of a message")
    parser.add_argument("--thin-gigabytes", type=float, default=1, help="per second and thin rank")
    parser.add_argument("--fat-gigabytes", type=float, default=12.5, help="the same per fat rank")
    arguments = parser.parse_args()

    thin = Machine(0, arguments.microseconds * 1e-6, arguments.thin_gigabytes * 1e9)
    fat = replace(thin, bytes_per_second=arguments.fat_gigabytes * 1e9)
    with tempfile.TemporaryDirectory() as scratch:
        study = Study(arguments.cache or Path(scratch), arguments.most_ranks, arguments.repeats)
        study.folder.mkdir(parents=True, exist_ok=True)
        print_tables(tables(study, thin, fat), arguments.only)


if __name__ == "__main__":
    main()
