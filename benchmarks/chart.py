"""The chart in docs/performance.md. Needs matplotlib: `pip install ".[chart]"`."""

from pathlib import Path


def draw(ratios: dict[str, float], baseline: str, path: Path) -> None:
    from matplotlib import pyplot, rcParams

    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "synac"})
    figure, axes = pyplot.subplots(figsize=(7, 3.6), layout="constrained")
    colours = ["#8c959f" if "prebooted" in name else "#0969da" for name in ratios]
    bars = axes.barh(list(ratios), list(ratios.values()), color=colours)
    axes.bar_label(bars, fmt="%.1fx", padding=3)
    axes.invert_yaxis()
    axes.margins(x=0.08)
    axes.set_xlabel(f"speed of optimized code, against {baseline}")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})
