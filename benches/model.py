"""A model of one batch's time on a cluster, from the trace of a run that needed no cluster.

docs/scaling.md states its assumptions. Work is counted in cache lines touched: one for an arc
visit, a row's worth for a row move, and a row's worth and two for an item sent to another rank.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

# The engine's bounds on a thread's step: bytes of rows for every so many ranks, and arcs. They are
# those of `limits` in src/plan/memory/batch.rs. A thread that shares a batch sends four pieces.
PRIVATE_STEP = (1 << 20, 16, 256 << 10)
SHARED_STEP = (4 * (256 << 10), 8, 4 * (64 << 10))
LINE_BYTES = 64

Column = NDArray[np.float64]


@dataclass(frozen=True)
class Trace:
    """What the busiest rank did in each exchange, and the totals of the mean rank."""

    ranks: int
    row_bytes: int
    visits: Column
    # The rows that are moved along arcs.
    moves: Column
    sent: Column
    messages: Column
    # The entries that a rank starts, and the entries and sums that it sends to other ranks.
    entries: float
    items: float
    # How many times each exchange happens. A deeper graph has more of each kind.
    repeats: float = 1
    # The steps that each exchange is cut into.
    steps: Column | float = 1

    @staticmethod
    def of(stats: dict[str, Any], rows: list[list[int]]) -> "Trace":
        ranks, lanes = stats["ranks"], stats["batch"] if stats["schedule"] == "packed" else 1
        visits, moves, sent, messages = np.array(rows, dtype=np.float64).T
        entries, items = stats["entries_sent"] / ranks, stats["messages"] / ranks
        row_bytes = max(8 * lanes, LINE_BYTES)
        trace = Trace(ranks, row_bytes, visits, moves, sent, messages, entries, items)
        # An item moves about one row to or from a message. Those moves grow as the items do.
        return replace(trace, moves=np.maximum(0, moves - trace.by_bytes(items)))

    @property
    def arc_lines(self) -> Column:
        return self.visits + self.moves * self.row_bytes / LINE_BYTES

    @property
    def lines(self) -> Column:
        return self.arc_lines + self.by_bytes(self.items) * (2 + self.row_bytes / LINE_BYTES)

    def by_bytes(self, total: float) -> Column:
        """Shares a total out among the exchanges, as their bytes are."""
        return total * self.sent / float(self.sent.sum())

    def on(self, ranks: int, fewer: "Trace") -> "Trace":
        """On more `ranks`: each count follows the power law through this trace and `fewer`."""
        power = math.log(ranks / self.ranks) / math.log(self.ranks / fewer.ranks)

        def factor(field: str) -> float:
            return math.pow(np.sum(getattr(self, field)) / np.sum(getattr(fewer, field)), power)

        more_peers = math.pow(self.messages.max() / fewer.messages.max(), power)
        return replace(
            self,
            ranks=ranks,
            visits=self.visits * factor("visits"),
            moves=self.moves * factor("moves"),
            sent=self.sent * factor("sent"),
            messages=np.minimum(self.messages * more_peers, ranks - 1),
            entries=self.entries * factor("entries"),
            items=self.items * factor("items"),
        )

    def grown(self, growth: float, depth_power: float) -> "Trace":
        """On a graph `growth` times as large. What its depth grows by, its cut does not."""
        deeper = math.pow(growth, depth_power)
        wider = growth / deeper
        return replace(
            self,
            visits=self.visits * wider,
            moves=self.moves * wider,
            sent=self.sent * wider / deeper,
            entries=self.entries * wider,
            items=self.items * wider / deeper,
            repeats=deeper,
        )

    def in_steps(self, threads: int) -> "Trace":
        """With each exchange cut into as many steps as the engine's bounds call for."""
        step_bytes, ranks, arcs = PRIVATE_STEP if threads == 1 else SHARED_STEP
        entries = threads * step_bytes * math.ceil(self.ranks / ranks) / self.row_bytes
        forward = max((self.entries + self.items) / entries, self.visits.sum() / (threads * arcs))
        # The backward pass replays the same steps.
        return replace(self, steps=np.maximum(1, self.by_bytes(2 * forward)))


@dataclass(frozen=True)
class Machine:
    seconds_per_line: float
    seconds_per_message: float
    bytes_per_second: float
    threads: int = 1
    thread_efficiency: float = 1


@dataclass(frozen=True)
class Prediction:
    """The seconds of a batch. The network's are those that work does not hide."""

    exchanges: int
    work: float
    bandwidth: float
    latency: float

    @property
    def seconds(self) -> float:
        return self.work + self.bandwidth + self.latency


def predict(trace: Trace, machine: Machine) -> Prediction:
    """An exchange takes the longer of sending and a rank's own entries, and then the others'."""
    steps = np.broadcast_to(trace.steps, trace.sent.shape)
    work = trace.lines * machine.seconds_per_line / (machine.threads * machine.thread_efficiency)
    bandwidth = trace.sent / machine.bytes_per_second
    latency = steps * (trace.messages + math.log2(trace.ranks)) * machine.seconds_per_message
    own_work = work * trace.entries / (trace.entries + trace.items)
    exposed = np.maximum(0, 1 - own_work / (bandwidth + latency))
    columns = (steps, work, bandwidth * exposed, latency * exposed)
    exchanges, *seconds = (float(column.sum()) * trace.repeats for column in columns)
    return Prediction(round(exchanges), *seconds)
