"""A bar chart of how much faster each job is than its fastest rival."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure


def draw(rows: list[tuple[str, float, str, float]], path: Path) -> None:
    """Each row is a job, our seconds, a rival and its seconds."""
    fastest: dict[str, tuple[float, float, str]] = {}
    for job, own, rival, seconds in rows:
        result = (seconds, own, rival.split(",")[0])
        fastest[job] = min(fastest.get(job, result), result)
    leads = [seconds / own for seconds, own, _ in fastest.values()]
    labels = [
        f"{seconds / own:.1f}x: {own:.2f} s, against {seconds:.1f} s for {rival}"
        for seconds, own, rival in fastest.values()
    ]

    # Text stays text, which keeps the file small.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "chart"}):
        figure = Figure((9, 1 + 0.33 * len(leads)), layout="constrained")
        axes = figure.subplots()
        bars = axes.barh(list(fastest), [lead - 1 for lead in leads], left=1, color="#0072b2")
        axes.bar_label(bars, labels, padding=5)
        axes.set_xscale("log")
        axes.set_xlim(min(1, *leads), 100 * max(leads))
        axes.set_xticks([1, 3, 10, 30, 100], ["1", "3", "10", "30", "100"])
        axes.set_xlabel("Times faster than the fastest rival, on a logarithmic scale")
        axes.minorticks_off()
        axes.invert_yaxis()
        axes.spines[["top", "right"]].set_visible(False)
        figure.savefig(path, metadata={"Date": None, "Creator": None})
