"""Results as Markdown tables and as a chart."""

import textwrap
from pathlib import Path
from statistics import median, quantiles

from rows import PEERS, ROWS, Results, best, compared, is_steady, ratio

_CONTENDERS = ("daxa", *PEERS, "floor")


def show_time(samples: list[float]) -> str:
    """The median, and half the range of the middle 50% of the samples."""
    if not samples:
        return ""
    middle, (low, _, high) = median(samples), quantiles(samples, method="inclusive")
    value, unit = (middle * 1e6, "µs") if middle < 1e-3 else (middle * 1e3, "ms")
    return f"{float(f'{value:.3g}'):g} {unit} ±{(high - low) / 2 / middle:.0%}"


def _markdown(head: list[str], lines: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (head, ["---"] * len(head), *lines))


def _ratio(name: str, results: Results) -> str:
    return f"{ratio(*compared(name, results)):.3g}x" if is_steady(name, results) else "too noisy"


def _against_peers(name: str, results: Results) -> list[str]:
    times = [show_time(best(results, who)) for who in _CONTENDERS]
    return [ROWS[name].title, *times, _ratio(name, results)]


def _own_ways(name: str, results: Results) -> list[str]:
    times = [f"{way}: {show_time(results['daxa', way])}" for way in ROWS[name].ways]
    return [ROWS[name].title, *times, _ratio(name, results)]


def tables(measured: dict[str, Results]) -> str:
    peers = [_against_peers(n, results) for n, results in measured.items() if not ROWS[n].ways]
    own = [_own_ways(name, results) for name, results in measured.items() if ROWS[name].ways]
    return "\n".join(
        _markdown(head, lines)
        for head, lines in (
            (["Work", "Daxa", *PEERS, "Floor", "Lead"], peers),
            (["Work", "First", "Second", "Second over first"], own),
        )
        if lines
    )


def draw_chart(measured: dict[str, Results], path: Path) -> None:
    from matplotlib.figure import Figure

    names = [name for name in measured if not ROWS[name].ways and is_steady(name, measured[name])]
    figure = Figure(figsize=(8, 1.2 + 0.46 * len(names)), layout="constrained")
    axes = figure.subplots()
    for peer, shift, color in zip(PEERS, (-0.2, 0.2), ("#2b6cb0", "#dd8a1c"), strict=True):
        done = [name for name in names if best(measured[name], peer)]
        leads = [ratio(best(measured[n], peer), best(measured[n], "daxa")) for n in done]
        places = [names.index(name) + shift for name in done]
        bars = axes.barh(places, [each - 1 for each in leads], 0.4, 1, color=color, label=peer)
        axes.bar_label(bars, [f"{float(f'{each:.2g}'):g}x" for each in leads], padding=3, size=8)
    axes.axvline(1, color="black", linewidth=1)
    axes.set_yticks(range(len(names)), [textwrap.fill(ROWS[name].title, 42) for name in names])
    axes.set(xscale="log", xlabel="The peer's time over Daxa's: above 1x, Daxa is faster")
    axes.set_xlim(axes.get_xlim()[0] / 2, axes.get_xlim()[1] * 2)
    axes.xaxis.set_major_formatter("{x:g}x")
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)
