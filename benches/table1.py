#!/usr/bin/env python3
"""Measure `mrbc congest` beside each bound of the paper's Table 1, and update docs/congest.md.

The binary is $MRBC, or else target/release/mrbc. The counts depend on the graphs alone.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "congest.md"
BEGIN, END = "<!-- begin benches/table1.py -->\n", "<!-- end benches/table1.py -->\n"
VERTICES = 200


@dataclass(frozen=True)
class Graph:
    name: str
    directed: bool
    ends: list[tuple[int, int]]

    def matrix_market(self) -> str:
        """The graph with weights from 1 to 5, which count only under --weighted."""
        ends = {end if self.directed else (max(end), min(end)) for end in self.ends}
        lines = [f"{a + 1} {b + 1} {1 + (a + b) % 5}\n" for a, b in sorted(ends) if a != b]
        symmetry = "general" if self.directed else "symmetric"
        header = f"%%MatrixMarket matrix coordinate integer {symmetry}\n"
        return f"{header}{VERTICES} {VERTICES} {len(lines)}\n{''.join(lines)}"


def random_ends(count: int) -> list[tuple[int, int]]:
    draw = random.Random(1).random  # The one method whose sequence Python promises to keep.
    return [(int(draw() * VERTICES), int(draw() * VERTICES)) for _ in range(count)]


def sections() -> list[tuple[str, list[Graph], list[str]]]:
    """The three parts of Table 1: a title, the graphs, and the options of each row."""
    path = [(v - 1, v) for v in range(1, VERTICES)]
    cycle = [*path, (VERTICES - 1, 0)]
    grid = [(a, b) for a, b in path if b % 20] + [(v - 20, v) for v in range(20, VERTICES)]
    upward = [(min(end), max(end)) for end in random_ends(1600)]
    ours = ["", "--unknown-n", "--no-finalizer", "--algorithm lenzen-peleg"]
    return [
        (
            "Unweighted directed graphs",
            [
                Graph("random", True, cycle + random_ends(800)),
                Graph("cycle", True, cycle),
                Graph("path", True, path),
            ],
            ours,
        ),
        (
            "Unweighted undirected graphs",
            [Graph("random", False, cycle + random_ends(400)), Graph("grid", False, grid)],
            [*ours, "--algorithm pebble"],
        ),
        (
            "Weighted DAGs",
            [Graph("random", True, upward), Graph("path", True, path)],
            ["--weighted", "--weighted --unknown-n"],
        ),
    ]


def measure(graph: Graph, problem: str, options: str) -> dict[str, object]:
    binary = os.environ.get("MRBC", str(ROOT / "target" / "release" / "mrbc"))
    with tempfile.TemporaryDirectory() as folder:
        graph_file, stats_file = Path(folder, "graph.mtx"), Path(folder, "stats.json")
        graph_file.write_text(graph.matrix_market())
        command = [binary, "congest", str(graph_file), "-q", "--problem", problem]
        command += ["--stats", str(stats_file), *options.split()]
        try:
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        except FileNotFoundError:
            sys.exit(f"there is no {binary}; run `cargo build --release`, or set MRBC")
        stats: dict[str, object] = json.loads(stats_file.read_text())
    return stats


def beside_bound(stats: dict[str, object], what: str) -> str:
    """Two cells: the measured rounds or messages, and their bound."""
    return f"{stats[what + 's']:,} | {stats[what + '_formula']} = {stats[what + '_bound']:,}"


def graph_table(graph: Graph, rows: list[str]) -> list[str]:
    lines = [
        "| problem | options | rounds | bound | messages | bound |",
        "| --- | --- | ---: | --- | ---: | --- |",
    ]
    for problem in ("apsp", "bc"):
        for options in rows:
            if problem == "bc" and "lenzen-peleg" in options:
                continue
            stats = measure(graph, problem, options)
            costs = f"{beside_bound(stats, 'round')} | {beside_bound(stats, 'message')}"
            lines.append(f"| {problem.upper()} | {options and f'`{options}`'} | {costs} |")
    longest = stats["longest_path"]
    extent = f"L = {longest}" if longest else f"D = {stats['diameter'] or '∞'}"
    return [f"**{graph.name}**: n = {VERTICES}, m = {stats['arcs']:,}, {extent}", "", *lines, ""]


def tables() -> str:
    lines = [""]
    for title, graphs, rows in sections():
        lines += [f"### {title}", ""]
        for graph in graphs:
            lines += graph_table(graph, rows)
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="fail if the page is stale")
    check = parser.parse_args().check
    page = PAGE.read_text(encoding="utf-8")
    current = page[: page.index(BEGIN)] + BEGIN + tables() + page[page.index(END) :]
    if not check:
        PAGE.write_text(current, encoding="utf-8")
    elif current != page:
        sys.exit(f"{PAGE} is stale; run `make table1`")


if __name__ == "__main__":
    main()
