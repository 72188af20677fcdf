"""The back end that networkx loads for `backend="mrbc"`. It follows networkx's conventions.

There is no converted graph. networkx would cache one, and go on using it after a weight has been
changed in place. Each call reads the networkx graph itself, which takes little beside the searches.
"""

import inspect
from collections.abc import Iterator
from typing import Any

import networkx as nx

from .centrality import (
    betweenness_centrality,
    betweenness_centrality_subset,
    closeness_centrality,
    edge_betweenness_centrality,
    harmonic_centrality,
)
from .conversion import edge_list

_PARAMETERS = {
    function.__name__: list(inspect.signature(function).parameters)
    for function in (
        betweenness_centrality,
        betweenness_centrality_subset,
        closeness_centrality,
        edge_betweenness_centrality,
        harmonic_centrality,
    )
}
_VERSION = tuple(int(part) for part in nx.__version__.split(".")[:2] if part.isdigit())


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """True, or the reason why the call would not give networkx's answer."""
    if name not in _PARAMETERS:
        return f"mrbc has no {name}"
    given = dict(zip(_PARAMETERS[name], args, strict=False), **kwargs)
    if unknown := given.keys() - _PARAMETERS[name]:
        return f"mrbc does not know the argument {min(unknown)}"
    if given.get("k") is not None and _VERSION < (3, 6):
        return "mrbc scales a sample as networkx 3.6 does, and this networkx is older"
    if isinstance(given.get("targets"), Iterator):
        return "networkx would use up an iterator of targets on the first source; pass a list"
    weight = given.get("weight", given.get("distance"))
    if weight is not None:
        try:
            edge_list(given["G"], weight, may_be_reversed="distance" in given)
        except NotImplementedError as reason:
            return str(reason)
    return True


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
    return True


def convert_from_nx(graph: Any, *args: Any, **kwargs: Any) -> Any:
    return graph


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result
