"""Runs the mrbc binary for the benchmarks. Needs only the standard library."""

import json
import os
import shlex
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parent.parent
BINARY = os.environ.get("MRBC", str(PROJECT / "target/release/mrbc"))
# How to start {ranks} ranks. The job scripts set it to their srun.
LAUNCHER = os.environ.get("MRBC_LAUNCHER", "mpirun -n {ranks}")
MPI_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}
# Ranks that outnumber the cores must give way instead of spinning.
CROWDED = {"OMPI_MCA_mpi_yield_when_idle": "1"}
# Work that has taken less than this so far is repeated, up to three times, and the fastest counts.
SHORT_SECONDS = 1.5

Rows = Iterator[list[object]]


@dataclass(frozen=True)
class Run:
    """A finished run's --stats, and how long its whole process took."""

    stats: dict[str, Any]
    process_seconds: float

    @property
    def seconds(self) -> float:
        """What the benchmarks quote: prepare + compute."""
        return float(self.stats["seconds"]["prepare"] + self.stats["seconds"]["compute"])

    @property
    def peak_mib(self) -> float:
        return float(max(self.stats["peak_rss_bytes"]) / 2**20)


def command(arguments: Sequence[object], ranks: int = 0, binary: str = BINARY) -> list[str]:
    launcher = shlex.split(LAUNCHER.format(ranks=ranks)) if ranks else []
    return [*launcher, binary, *map(str, arguments), "--quiet"]


def call(
    *arguments: object, ranks: int = 0, env: Mapping[str, str] | None = None, binary: str = BINARY
) -> str:
    """Runs mrbc, under the launcher if `ranks` is given, and returns its stdout."""
    environment = {**MPI_SETTINGS, **os.environ, **(env or {})}
    words = command(arguments, ranks, binary)
    done = subprocess.run(words, env=environment, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(f"{shlex.join(words)} failed:\n{done.stderr}")
    return done.stdout


def measure(
    *arguments: object,
    ranks: int = 0,
    env: Mapping[str, str] | None = None,
    repeats: int = 3,
    binary: str = BINARY,
) -> Run:
    """The fastest of a few runs."""
    runs = []
    # Rank 0 may be on another node, so the file goes where the job's files are.
    with tempfile.TemporaryDirectory(dir=".", prefix=".stats-") as folder:
        stats = Path(folder) / "stats.json"
        for _ in range(repeats):
            started = time.perf_counter()
            call(*arguments, "--stats", stats, ranks=ranks, env=env, binary=binary)
            elapsed = time.perf_counter() - started
            runs.append(Run(json.loads(stats.read_text()), elapsed))
    return min(runs, key=lambda run: run.seconds)


def measure_briefly(*arguments: object) -> Run:
    """The fastest of up to three runs without a launcher, as `time_call` gives a peer."""
    runs: list[Run] = []
    while len(runs) < 3 and sum(run.seconds for run in runs) < SHORT_SECONDS:
        runs.append(measure(*arguments, repeats=1))
    return best(runs)


def best(runs: Sequence[Run]) -> Run:
    """The least of each of the two times, which may come from different runs."""
    fastest = min(runs, key=lambda run: run.seconds)
    return Run(fastest.stats, min(run.process_seconds for run in runs))


def time_call(work: Callable[[], Any], limit: float = 0) -> tuple[float, Any]:
    """The fastest of up to three calls, and their result.

    If the first outlasts a `limit` in seconds, SIGALRM ends this process.
    """
    times: list[float] = []
    while len(times) < 3 and sum(times) < SHORT_SECONDS:
        signal.setitimer(signal.ITIMER_REAL, 0 if times else limit)
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
        signal.setitimer(signal.ITIMER_REAL, 0)
    return min(times), result


def figure(value: object) -> str:
    """Three significant digits of a float, and anything else as it is."""
    if not isinstance(value, float):
        return f"{value:,}" if isinstance(value, int) else str(value)
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints a Markdown table, each row as soon as it is known."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(figure, row))} |", flush=True)


@dataclass(frozen=True)
class Table:
    """Nothing runs until the rows are read."""

    title: str
    header: list[str]
    rows: Rows


def print_tables(tables: Mapping[str, Table], only: str | None) -> None:
    """Prints the tables that `only` lists with commas, or else all of them."""
    wanted = only.split(",") if only else list(tables)
    if not set(wanted) <= set(tables):
        raise SystemExit(f"--only takes some of {','.join(tables)}")
    for name in wanted:
        print_table(tables[name].title, tables[name].header, tables[name].rows)
