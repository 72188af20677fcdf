"""What `convert`, a large graph and a checkpoint cost in time and memory."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from runner import call, command, measure, print_table

DEFAULT_INTERVAL_SECONDS = 600

Rows = Iterator[list[object]]


def whole_process(*arguments: object) -> tuple[float, int]:
    """The seconds and the peak bytes of one run without a launcher."""
    started = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(command(arguments)).pid, 0)
    if status != 0:
        raise SystemExit(f"mrbc {arguments[0]} failed")
    return time.perf_counter() - started, usage.ru_maxrss << 10


def convert_rows(scratch: Path, arcs: int) -> Rows:
    text, shuffled, graph = scratch / "arcs.txt", scratch / "shuffled.txt", scratch / "arcs.h5"
    for count, shuffle in [(arcs, False), (arcs, True), (10 * arcs, False)]:
        if shuffle:
            with shuffled.open("w") as lines:
                subprocess.run(["shuf", text], stdout=lines, check=True)
        else:
            call("generate", "random", "--vertices", count // 10, "--arcs", count, "-o", text)
        file = shuffled if shuffle else text
        seconds, peak = min(whole_process("convert", file, graph) for _ in range(3))
        megabytes = file.stat().st_size / 1e6
        order = "shuffled" if shuffle else "by tail"
        yield [count, order, megabytes, seconds, megabytes / seconds, peak / count]


def memory_rows(scratch: Path, scale: int, rank_counts: list[int]) -> Rows:
    graph, flags = scratch / "kronecker.h5", ["--sample=64", "--threads=1"]
    seconds, peak = whole_process("generate", "kronecker", "--scale", scale, "-o", graph)
    yield [scale, "generate", 1, seconds, peak / 2**20, "", ""]
    for ranks in rank_counts:
        launched = ranks if ranks > 1 else 0
        output = scratch / "scores.h5"
        run = measure("bc", graph, *flags, "-o", output, "--top=0", ranks=launched, repeats=1)
        facts = json.loads(call("info", graph, *flags, "--json", ranks=launched))
        predicted = facts["predicted_peak_bytes"] / 2**20
        yield [scale, "bc", ranks, run.process_seconds, run.peak_mib, predicted, run.seconds]


def checkpoint_rows(scratch: Path) -> Rows:
    flags = ["--sample=16", "--top=0", "--checkpoint", scratch / "run.ckpt"]
    run = measure("bc", scratch / "kronecker.h5", *flags, repeats=1)
    seconds = run.stats["checkpoint_seconds"]
    yield [run.stats["vertices"], seconds, f"{seconds / DEFAULT_INTERVAL_SECONDS:.2%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--arcs", type=int, default=5_000_000, help="of the smaller edge list")
    parser.add_argument(
        "--large", type=int, metavar="SCALE", help="also run this scale on one rank"
    )
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        header = ["arcs", "line order", "MB", "seconds", "MB/s", "bytes per arc"]
        print_table("convert", header, convert_rows(scratch, arguments.arcs))
        header = ["scale", "command", "ranks", "whole process, s", "peak per rank, MiB"]
        header += ["predicted, MiB", "prepare + compute, s"]
        print_table("Kronecker, 64 sources", header, memory_rows(scratch, 20, [1, 4]))
        if arguments.large:
            print_table("The large graph", header, memory_rows(scratch, arguments.large, [1]))
        header = ["vertices", "one save, s", "share of the default interval"]
        print_table("Checkpoint", header, checkpoint_rows(scratch))


if __name__ == "__main__":
    main()
