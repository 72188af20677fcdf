"""The chart of the performance page."""

from pathlib import Path

from matplotlib.figure import Figure


def draw_ratios(exact: dict[str, float], sampled: dict[str, float], path: Path) -> None:
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    titles = ["Exact: against the fastest peer", "256 sources: against the fastest peer"]
    for axes, title, ratios in zip(figure.subplots(1, 2), titles, [exact, sampled], strict=True):
        names = sorted(ratios, key=ratios.__getitem__)
        bars = axes.barh(names, [ratios[name] for name in names], color="#2b6cb0")
        axes.bar_label(bars, fmt="%.0f×", padding=3)
        axes.set(title=title, xlabel="times as fast")
        axes.margins(x=0.12)
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)
