"""Tells networkx what the back end offers.

Every `import networkx` loads this, so it stands apart from `mrbc`, which would load numpy.
"""

_LENGTHS = "Lengths must be positive and finite."
_TIES = "Float lengths that differ only by rounding tie, where networkx compares them exactly."


def get_info() -> dict[str, object]:
    betweenness = {"additional_docs": f"{_LENGTHS}\n{_TIES}"}
    return {
        "backend_name": "mrbc",
        "project": "mrbc",
        "package": "mrbc",
        "short_summary": "Exact betweenness and closeness, in Rust and on all cores.",
        "functions": {
            "betweenness_centrality": betweenness,
            "betweenness_centrality_subset": betweenness,
            "edge_betweenness_centrality": betweenness,
            "closeness_centrality": {"additional_docs": _LENGTHS},
            "harmonic_centrality": {"additional_docs": _LENGTHS},
        },
    }
