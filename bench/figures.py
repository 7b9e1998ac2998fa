"""Tables of results, and the statistics in them."""

import statistics
from dataclasses import dataclass, field

SPREAD = ("p50", "p99", "p99.9", "max", "p50 over repeats", "p99 over repeats")


@dataclass
class Table:
    title: str
    columns: tuple
    rows: list = field(default_factory=list)
    samples: dict = field(default_factory=dict)  # milliseconds by contender, for the plot
    traces: dict = field(default_factory=dict)  # each tick's deviation, for a plot of its own
    marks: list = field(default_factory=list)  # the ticks at which that plot has a line

    def add(self, *cells):
        self.rows.append([*cells, *[""] * (len(self.columns) - len(cells))])

    def markdown(self):
        lines = [self.columns, ["---"] * len(self.columns), *self.rows]
        text = ("| " + " | ".join(map(_cell, line)) + " |" for line in lines)
        return "\n".join([f"### {self.title}", "", *text, ""])


def quantile(values, share):
    ordered = sorted(values)
    return ordered[min(int(share * len(ordered)), len(ordered) - 1)]


def spread(repeats):
    """The cells under `SPREAD`, for a list of samples from each repeat."""
    values = [value for repeat in repeats for value in repeat]
    ranges = ([quantile(repeat, share) for repeat in repeats] for share in (0.5, 0.99))
    return [
        *(quantile(values, share) for share in (0.5, 0.99, 0.999, 1)),
        *((min(found), max(found)) for found in ranges),
    ]


def ratio(ours, theirs, share):
    """The median over the repeats, each compared within itself, and the range."""
    ratios = [quantile(a, share) / quantile(b, share) for a, b in zip(ours, theirs, strict=True)]
    return {"median": statistics.median(ratios), "range": (min(ratios), max(ratios))}


def compare(title, times, baseline):
    """`times` has each contender's repeats, in milliseconds, or why it is missing."""
    table = Table(title, ("ms", *SPREAD, f"p50 / {baseline}", f"p99 / {baseline}"))
    for name, repeats in times.items():
        if isinstance(repeats, str):
            table.add(name, f"missing: {repeats}")
            continue
        is_comparable = name != baseline and not isinstance(times[baseline], str)
        ratios = (ratio(repeats, times[baseline], s) for s in (0.5, 0.99) if is_comparable)
        table.add(name, *spread(repeats), *ratios)
        table.samples[name] = [value for repeat in repeats for value in repeat]
    return table


def summary(title, times, baseline):
    """`times` has each kind's contenders. Each is given as a ratio to the baseline."""
    first = next(iter(times.values()))
    missing = [name for name in first if isinstance(first[name], str)]
    if baseline in missing:
        return compare(title, {baseline: first[baseline]}, baseline)
    names = [name for name in first if name not in (baseline, *missing)]
    columns = [(name, share) for share in (0.5, 0.99) for name in names]
    heads = [f"{name}, p{share * 100:.0f}" for name, share in columns]
    table = Table(f"{title}, as a ratio to {baseline}", ("", f"{baseline}, ms", *heads))
    for kind, found in times.items():
        usual = quantile([time for repeat in found[baseline] for time in repeat], 0.5)
        table.add(kind, usual, *(ratio(found[n], found[baseline], share) for n, share in columns))
    by_column = zip(*(row[2:] for row in table.rows), strict=True)
    table.add("Mean", "", *(statistics.mean(c["median"] for c in cells) for cells in by_column))
    for name in missing:
        table.add(name, f"missing: {first[name]}")
    table.samples = {
        name: [time for found in times.values() for repeat in found[name] for time in repeat]
        for name in (baseline, *names)
    }
    return table


def _cell(value):
    if isinstance(value, dict):
        return f"**{value['median']:.2f}** ({value['range'][0]:.2f} to {value['range'][1]:.2f})"
    if isinstance(value, tuple):
        return " to ".join(map(_cell, value))
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
