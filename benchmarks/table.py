"""Results as Markdown tables and as a chart."""

from pathlib import Path
from statistics import median, quantiles

from rows import PEERS, ROWS, Results, best, lead, ratio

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


def _verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else '**missed**'}"


def _against_peers(name: str, results: Results) -> list[str]:
    row, ahead = ROWS[name], lead(results)
    verdicts = [_verdict(f"{row.lead:.3g}x", ahead >= row.lead)]
    if row.slack:
        floors = ratio(best(results, "daxa"), best(results, "floor"))
        verdicts.append(_verdict(f"{floors:.2f} floors of {row.slack}", floors <= row.slack))
    times = [show_time(best(results, who)) for who in _CONTENDERS]
    return [row.title, *times, f"{ahead:.3g}x", "; ".join(verdicts)]


def _growth(name: str, results: Results) -> list[str]:
    few, many, most = ROWS[name].growth
    grown = ratio(results["daxa", many], results["daxa", few])
    floor = ""
    if ("floor", few) in results:
        drivers = ratio(results["floor", many], results["floor", few])
        floor, most = f"{drivers:.2f}x", max(most, drivers)
    times = [f"{way}: {show_time(results['daxa', way])}" for way in (few, many)]
    return [
        ROWS[name].title,
        *times,
        f"{grown:.2f}x",
        floor,
        _verdict(f"{most:.3g}x", grown <= most),
    ]


def tables(measured: dict[str, Results]) -> str:
    peers = [_against_peers(n, results) for n, results in measured.items() if not ROWS[n].growth]
    growth = [_growth(name, results) for name, results in measured.items() if ROWS[name].growth]
    return "\n".join(
        _markdown(head, lines)
        for head, lines in (
            (["Work", "Daxa", *PEERS, "Floor", "Lead", "Target"], peers),
            (["Work", "Few", "Many", "Growth", "Floor's growth", "Target"], growth),
        )
        if lines
    )


def draw_chart(measured: dict[str, Results], path: Path) -> None:
    from matplotlib.figure import Figure

    names = [name for name in measured if not ROWS[name].growth]
    figure = Figure(figsize=(8, 1.2 + 0.46 * len(names)), layout="constrained")
    axes = figure.subplots()
    for peer, shift, color in zip(PEERS, (-0.2, 0.2), ("#2b6cb0", "#dd8a1c"), strict=True):
        leads = [ratio(best(measured[n], peer), best(measured[n], "daxa")) for n in names]
        places = [place + shift for place in range(len(names))]
        bars = axes.barh(places, [each - 1 for each in leads], 0.4, 1, color=color, label=peer)
        axes.bar_label(bars, [f"{float(f'{each:.2g}'):g}x" for each in leads], padding=3, size=8)
    axes.axvline(1, color="black", linewidth=1)
    axes.set_yticks(range(len(names)), [ROWS[name].title for name in names])
    axes.set(xscale="log", xlabel="The peer's time over Daxa's. Right of the line, Daxa is faster.")
    axes.set_xlim(axes.get_xlim()[0] / 2, axes.get_xlim()[1] * 2)
    axes.xaxis.set_major_formatter("{x:g}x")
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)
