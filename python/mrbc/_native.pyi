from ._arrays import Floats, Integers
from ._options import Machine, Question, Reading

__version__: str

class Graph:
    @staticmethod
    def from_arrays(
        vertex_count: int,
        tails: Integers,
        heads: Integers,
        weights: Floats | None,
        directed: bool,
        reading: Reading,
        machine: Machine,
    ) -> Graph: ...
    @staticmethod
    def read(path: str, reading: Reading, machine: Machine) -> Graph: ...
    def is_directed(self) -> bool: ...
    def labels(self) -> list[int | str]: ...
    def edges(self) -> tuple[Integers, Integers, Floats]: ...
    def betweenness(
        self, of_edges: bool, question: Question, machine: Machine
    ) -> tuple[list[Floats], float | None]: ...
    def closeness(
        self, incoming: bool, question: Question, machine: Machine
    ) -> tuple[list[int], list[Floats], Integers]: ...
    def distances(self, question: Question, machine: Machine) -> tuple[list[int], Floats]: ...
