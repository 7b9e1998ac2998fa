"""Draws the latency distributions, with the tail stretched, and what `steady` does."""

from matplotlib.figure import Figure

from bench.figures import quantile

_SHARES = [1 - 10 ** (-step / 40) for step in range(2, 121)]
_TICKS = {2: "p50", 10: "p90", 100: "p99", 1000: "p99.9"}
_LINES = ("-", "--", "-", ":", "-.", "--")


def plot(tables, path):
    figure = Figure(figsize=(5.5 * len(tables), 4), layout="constrained")
    for axes, table in zip(figure.subplots(1, len(tables), squeeze=False)[0], tables, strict=True):
        for line, (name, values) in zip(_LINES, table.samples.items(), strict=False):
            ordered = sorted(values)
            tails = [1 / (1 - share) for share in _SHARES]
            axes.loglog(tails, [quantile(ordered, share) for share in _SHARES], line, label=name)
        axes.set_xticks(list(_TICKS), list(_TICKS.values()))
        axes.set_title(table.title.partition(", as a ratio")[0], fontsize=10)
        axes.set_ylabel("latency, ms")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig(path, dpi=100)


def plot_ticks(table, path):
    figure = Figure(figsize=(9, 3.5), layout="constrained")
    axes = figure.subplots()
    for (name, errors), style in zip(table.traces.items(), (".", "-"), strict=True):
        axes.plot(errors, style, label=name)
    for mark, text in zip(table.marks, (" a jump to 140 BPM", " two beats later"), strict=True):
        axes.axvline(mark, color="grey", linewidth=0.8)
        axes.text(mark, 3.6, text, fontsize=9)
    axes.set(title=table.title, xlabel="tick", ylabel="deviation from the grid, ms", ylim=(-4, 4))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left")
    figure.savefig(path, dpi=100)


def plot_notes(table, path):
    figure = Figure(figsize=(9, 3.5), layout="constrained")
    row = figure.subplots(1, len(table.traces), sharey=True)
    for axes, (name, notes) in zip(row, table.traces.items(), strict=True):
        axes.plot(*zip(*notes, strict=True), ".", markersize=1.5)
        axes.set_title(name.replace(", ", ",\n"), fontsize=10)
        axes.set(xlabel="seconds", ylim=(0, 30))
        axes.grid(alpha=0.3)
    row[0].set_ylabel("each note's latency, ms")
    figure.suptitle(table.title)
    figure.savefig(path, dpi=100)
