"""A look at the data before anything is fitted."""

from html import escape

import numpy as np
import pandas as pd

from lbreport.data import Sample

from .controls import table

_BARS, _ROWS = 24, 5


def first_rows(frame: pd.DataFrame | None, name: str) -> str:
    if frame is None or frame.empty:
        return ""
    cells = (
        frame.iloc[:_ROWS, :12]
        .astype(object)
        .map(lambda c: "" if pd.isna(c) else f"{c:.8g}" if isinstance(c, float) else str(c)[:30])
    )
    return table(cells, f"First rows of {name}", index=False)


def overview(sample: Sample) -> str:
    counts = {"failed or measured" if kind == "exact" else kind: count for kind, count in sample.counts.items()}
    parts = [f"<b>{count:,.10g}</b> {kind}" for kind, count in (counts | {"skipped": sample.n_missing}).items()]
    low, high = (f"{end:.6g}" for end in (sample.values.min(), sample.values.max()))
    span = f"{escape(sample.name)} runs from <b>{low}</b> to <b>{high}</b>"
    if sample.start_window is not None:
        parts, span = parts[-1:], f"From the middle of one window to that of the other, {span}"
    return f"<p>{', '.join(parts)}. {span}.</p>{_histogram(sample, low, high)}"


def _histogram(sample: Sample, low: str, high: str) -> str:
    """As SVG, which follows the theme's colours and costs no time."""
    values, weights = sample.values, np.ones(len(sample)) if sample.weights is None else sample.weights
    logged = values.min() > 0 and values.max() > 60 * np.median(values)
    places = np.log(values) if logged else values
    bins = np.minimum(((places - places.min()) / (np.ptp(places) or 1) * _BARS).astype(int), _BARS - 1)
    every, exact = (np.bincount(bins, weights * rows, _BARS) for rows in (1.0, sample.event))
    bars = [
        f'<rect class="{kind}" x="{15 * i}" y="{90 - height:.1f}" width="14" height="{height:.1f}"/>'
        for kind, counts in (("lb-censored", every), ("lb-exact", exact))
        for i, height in enumerate(88 * counts / every.max())
    ]
    remarks = {"log scale": logged, "pale: censored": sample.is_censored}
    middle = ", ".join(remark for remark, applies in remarks.items() if applies)
    labels = "".join(
        f'<text x="{x}" y="104" text-anchor="{anchor}">{text}</text>'
        for x, anchor, text in ((0, "start", low), (180, "middle", middle), (360, "end", high))
    )
    drawing = "".join(bars) + labels
    return f'<svg class="lb-histogram" viewBox="0 0 360 108" role="img" aria-label="Histogram">{drawing}</svg>'
