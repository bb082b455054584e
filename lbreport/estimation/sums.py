"""Log-likelihoods of exact values from a few sums over the data, where the kernel allows.

The derivatives then cost a handful of operations per sample, not per value.
"""

from collections.abc import Callable, Iterable
from typing import cast

import numpy as np

from ..designs.observations import BLOCK, Rows, gather
from ..distributions import GeneralizedGamma, GeneralizedInverseGaussian, Law, Lognormal
from ..distributions.jets import Array, Jet, Num, anywhere, compose, value_of
from ..distributions.mixture import Mixture
from ..distributions.special import LOG_2PI, exp_remainder, gamma_peak


def averages(rows: Rows, sample_ids: Array, count: int, terms: Callable[[slice, slice], Iterable[Array]]) -> Array:
    """Means over each candidate's sample of the `count` arrays that `terms` yields for a block."""
    totals, size = np.zeros((count, len(sample_ids))), gather(rows.count, sample_ids)
    for part, columns in rows.blocks(len(sample_ids)):
        weight = None if rows.weight is None else gather(rows.weight, sample_ids[part], columns)
        sums = [np.add.reduce(term, 1) if weight is None else np.vecdot(term, weight) for term in terms(part, columns)]
        totals[:, part] += sums
    return np.asarray(totals[..., None] / (size if rows.weight is None else np.maximum(size, 1e-300)))


def cumulants(rows: Rows, sample_ids: Array, power: Array, slopes: bool) -> tuple[Array, ...]:
    """log mean exp(power * deviation) and, with `slopes`, its two derivatives in the power."""
    low, high = gather(rows.extremes[0], sample_ids), gather(rows.extremes[1], sample_ids)
    peak = np.maximum(power * low, power * high)
    # Near zero, the answer is the small difference of the mean from 1, which needs expm1.
    faint = np.abs(power) * (high - low) < 0.02
    any_faint = anywhere(faint)

    def terms(part: slice, columns: slice) -> Iterable[Array]:
        deviation = gather(rows.deviations, sample_ids[part], columns)
        size = power[part] * deviation
        if any_faint:
            yield value_of(exp_remainder(size))
        size -= peak[part]
        yield np.exp(size, out=size)
        for _ in range(2 * slopes):
            size *= deviation
            yield size

    means = averages(rows, sample_ids, 1 + any_faint + 2 * slopes, terms)
    total, *moments = means[int(any_faint) :]
    value = np.log(total) + peak
    if any_faint:
        value = np.where(faint, np.log1p(means[0]), value)
    if not slopes:
        return (value,)
    first = moments[0] / total
    return value, first, moments[1] / total - first**2


def cumulant(rows: Rows, sample_ids: Array, power: Num) -> Num:
    """log mean exp(power * deviation), for a power that may be a Jet."""
    if isinstance(power, float):
        if ("cumulant", power) not in rows.memo:
            everyone = np.arange(len(rows.x))
            rows.memo["cumulant", power] = cumulants(rows, everyone, np.full((len(everyone), 1), power), False)[0]
        return gather(rows.memo["cumulant", power], sample_ids)
    column, slopes = np.broadcast_to(value_of(power), (len(sample_ids), 1)), isinstance(power, Jet)
    if len(rows.x) == 1 and len(sample_ids) * rows.x.shape[1] > BLOCK:
        # A grid of candidates repeats each power many times.
        distinct, places = np.unique(column[:, 0], return_inverse=True)
        found = tuple(part[places] for part in cumulants(rows, sample_ids[: len(distinct)], distinct[:, None], slopes))
    else:
        found = cumulants(rows, sample_ids, column, slopes)
    return power.chain(*found) if isinstance(power, Jet) else found[0]


def powers(rows: Rows, gap: float) -> Array:
    """exp(gap * deviation) of every value."""
    if ("powers", gap) not in rows.memo:
        ratio = rows.x * np.exp(-rows.mean_log)
        rows.memo["powers", gap] = ratio if gap == 1 else np.power(ratio, gap, out=ratio)
    return rows.memo["powers", gap]


def mean_logpdf(law: Law, rows: Rows, sample_ids: Array) -> Num | None:
    """The mean log-density of each candidate's sample, or None if this law has no shortcut."""
    mean_log = gather(rows.mean_log, sample_ids)
    if isinstance(law, GeneralizedGamma):
        offset = law.power * (mean_log - law.log_centre)
        spread = cumulant(rows, sample_ids, law.power)
        misfit = law.shape * (spread + exp_remainder(offset + spread))
        return gamma_peak(law.shape) - misfit + np.log(np.abs(law.power)) - mean_log
    if isinstance(law, GeneralizedInverseGaussian):
        t = mean_log - law.log_scale
        spread = np.expm1(cumulant(rows, sample_ids, 1.0) + t) + np.expm1(cumulant(rows, sample_ids, -1.0) - t)
        return law.index * t - law.lam * spread / 2 - law.log_normaliser - mean_log
    if isinstance(law, Lognormal):
        squares = np.square(mean_log - law.mu) + gather(rows.log_variance, sample_ids)
        return -0.5 * (squares / np.square(law.sigma) + LOG_2PI) - np.log(law.sigma) - mean_log
    if isinstance(law, Mixture) and law.gaps:
        return _mixture(law, rows, sample_ids)
    return None


def _mixture(law: Mixture, rows: Rows, sample_ids: Array) -> Num | None:
    """The density is the first kernel's times 1 + sum of exp(level + gap * deviation)."""
    first, mean_log = law.kernels[0], gather(rows.mean_log, sample_ids)
    logs = [np.log(weight) + factor for weight, factor in zip(law.weights, law.log_factors, strict=True)]
    if any(anywhere(value_of(weight) == 0) for weight in law.weights):
        return None
    levels = [
        log - logs[0] + gap * mean_log - first.log_moment(gap) for log, gap in zip(logs[1:], law.gaps, strict=True)
    ]
    if all(isinstance(gap, float) for gap in law.gaps):
        polynomial = _mean_log_polynomial(rows, sample_ids, levels, cast(tuple[float, ...], law.gaps))
    else:
        (level,), (gap,) = levels, law.gaps
        polynomial = _mean_softplus(rows, sample_ids, level, gap)
    leading = mean_logpdf(first, rows, sample_ids)
    return None if leading is None else leading + (logs[0] - law.log_total) + polynomial


def _mean_log_polynomial(rows: Rows, sample_ids: Array, levels: list[Num], gaps: tuple[float, ...]) -> Num:
    sizes = [np.broadcast_to(np.exp(value_of(level)), (len(sample_ids), 1)) for level in levels]
    count = len(gaps) * any(isinstance(level, Jet) for level in levels)
    pairs = [(i, j) for i in range(count) for j in range(i, count)]

    def terms(part: slice, columns: slice) -> Iterable[Array]:
        parts = [
            s[part] * gather(powers(rows, gap), sample_ids[part], columns) for s, gap in zip(sizes, gaps, strict=True)
        ]
        total = sum(parts[1:], parts[0] + 1)
        yield np.log(total)
        for share in parts[:count]:
            share /= total
            yield share
        for i, j in pairs:
            yield parts[i] * parts[j]

    value, *rest = averages(rows, sample_ids, 1 + count + len(pairs), terms)
    seconds = {(i, j): (i == j) * rest[i] - both for (i, j), both in zip(pairs, rest[count:], strict=True)}
    return compose(value, levels, rest[:count], seconds)


def _mean_softplus(rows: Rows, sample_ids: Array, level: Num, gap: Num) -> Num:
    a, b = (np.broadcast_to(value_of(part), (len(sample_ids), 1)) for part in (level, gap))
    slopes = isinstance(level, Jet) or isinstance(gap, Jet)

    def terms(part: slice, columns: slice) -> Iterable[Array]:
        deviation = gather(rows.deviations, sample_ids[part], columns)
        z = a[part] + b[part] * deviation
        capped = np.minimum(z, 40.0)
        size = np.exp(capped)
        yield np.log(1 + size) + (z - capped)
        if slopes:
            share = size / (1 + size)
            bend = share / (1 + size)
            yield from (share, share * deviation, bend, bend * deviation, bend * deviation**2)

    value, *rest = averages(rows, sample_ids, 1 + 5 * slopes, terms)
    return compose(value, (level, gap), rest[:2], dict(zip(((0, 0), (0, 1), (1, 1)), rest[2:], strict=False)))
