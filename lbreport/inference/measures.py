"""What can be asked of a distribution. Each is written for a fitted law, and for a curve that assumes no family."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from ..designs.steps import Steps
from ..distributions import Law
from ..distributions.jets import Array, Num, value_of
from ..distributions.quadrature import nodes
from ..distributions.special import log1mexp

#: A scale without bounds on which to work, and the way back. A size is a log in the unit of the data.
SCALES: dict[str, tuple[Callable[[Array], Array], Callable[[Array], Array]]] = {
    "size": (np.log, np.exp),
    "log": (np.log, np.exp),
    "signed": (np.arcsinh, np.sinh),
    "share": (special.logit, special.expit),
    "cdf": (lambda p: np.log(-np.log1p(-p)), lambda w: -np.expm1(-np.exp(w))),
    "survival": (lambda p: -np.log(-np.log(p)), lambda w: np.exp(-np.exp(-w))),
}
Takes = Literal["nothing", "probabilities", "times", "numbers", "edges", "orders"]


@dataclass(frozen=True)
class Measure:
    """Each point asked for has two numbers, of which only the edges of a class and the orders of a ratio use both.

    of_law: on the working scale, for a batch. Without it, each fit's `Distribution` is asked by name, one at a time.
    of_steps: on the natural scale; None if the data alone cannot give it.
    """

    scale: str
    takes: Takes = "nothing"
    of_law: Callable[[Law, Array, Array], Num] | None = None
    of_steps: Callable[[Steps, float, float], Array] | None = None


def _log_hazard_sum(law: Law, x: Array, _: Array) -> Array:
    log_survival = value_of(law.log_tail(x, True))
    if np.any(log_survival > -1e-4):
        log_survival = np.where(log_survival > -1e-4, value_of(log1mexp(law.log_tail(x, False))), log_survival)
    return np.asarray(np.log(-log_survival))


def _share(law: Law, low: Array, high: Array) -> Array:
    def tail(x: Array, upper: bool) -> Array:
        real = (x > 0) & (x < np.inf)
        return np.where(real, value_of(law.log_tail(np.where(real, x, 1.0), upper)), np.log(1.0 * ((x > 0) != upper)))

    below, above, before, after = tail(high, False), tail(low, True), tail(low, False), tail(high, True)
    larger, smaller = np.where(below < above, below, above), np.where(below < above, before, after)
    inside = np.where(larger > -np.inf, larger + value_of(log1mexp(np.minimum(smaller - larger, 0))), -np.inf)
    return np.asarray(inside - np.logaddexp(before, after))


def _moment_ratio(law: Law, p: Array, q: Array) -> Num:
    return (law.log_moment(p) - law.log_moment(q)) / (p - q)


def _dispersity(law: Law, *_: Array) -> Num:
    """Mw/Mn."""
    return law.log_moment(2.0) - 2 * law.log_moment(1.0)


def _restricted_mean(law: Law, limit: Array, _: Array) -> Array:
    """The area under the survival curve, in panels that end at its quantiles."""
    tails = np.array([1e-9, 1e-4, 0.01, 0.1, 0.3, 0.5]).reshape(-1, *[1] * limit.ndim) + 0 * limit
    cuts = np.concatenate([law.invert(tails, 1 - tails), law.invert(1 - tails, tails)[-2::-1], limit[None]])
    cuts = np.log(np.fmin(cuts, limit).clip(1e-300))
    points, weights = (np.moveaxis(part, -1, 0) for part in nodes(cuts[:-1], cuts[1:], 10))
    area = (np.exp(value_of(law.log_tail(np.exp(points), True)) + points) * weights).sum(axis=(0, 1))
    return np.asarray(np.log(np.exp(cuts[0]) + area))


def _quantile(law: Law, p: Array, _: Array) -> Array:
    return np.asarray(np.log(law.invert(p, 1 - p)))


MEASURES = {
    "mean": Measure("size", "nothing", lambda law, *_: law.log_moment(1.0), lambda s, *_: s.moment(1)),
    "median": Measure("size", "nothing", _quantile, lambda s, *_: s.quantile(0.5)),
    "quantile": Measure("size", "probabilities", _quantile, lambda s, p, _: s.quantile(p)),
    "survival": Measure("survival", "times", lambda *a: -_log_hazard_sum(*a), lambda s, t, _: s.share(t, np.inf)),
    "cdf": Measure("cdf", "times", _log_hazard_sum, lambda s, t, _: s.share(-1, t)),
    "hazard": Measure("log", "times", lambda law, t, _: -law.log_mills(t, True)),
    # A class holds its lower edge, as a tree of 10 cm is in that from 10 to 20.
    "share": Measure("share", "edges", _share, lambda s, a, b: s.share(a * (1 - 1e-12) - 1e-300, b * (1 - 1e-12))),
    "moment_ratio": Measure(
        "size", "orders", _moment_ratio, lambda s, p, q: (s.moment(p) / s.moment(q)) ** (1 / (p - q))
    ),
    "restricted_mean": Measure("size", "times", _restricted_mean, lambda s, t, _: s.restricted_mean(t)),
    "moment": Measure("log", "numbers", lambda law, k, _: law.log_moment(k), lambda s, k, _: s.moment(k)),
    "dispersity": Measure("log", "nothing", _dispersity, lambda s, *_: s.moment(2) / s.moment(1) ** 2),
    "harmonic_mean": Measure("size", "nothing", lambda law, *_: -law.log_moment(-1.0), lambda s, *_: 1 / s.moment(-1)),
    "var": Measure("log", of_steps=lambda s, *_: s.central(2)),
    "std": Measure("size", of_steps=lambda s, *_: s.central(2) ** 0.5),
    "cv": Measure("log", of_steps=lambda s, *_: s.central(2) ** 0.5 / s.moment(1)),
    "dispersion": Measure("size", of_steps=lambda s, *_: s.central(2) / s.moment(1)),
    "skewness": Measure("signed", of_steps=lambda s, *_: s.central(3) / s.central(2) ** 1.5),
    "kurtosis": Measure("log", of_steps=lambda s, *_: s.central(4) / s.central(2) ** 2),
    "central_moment": Measure("signed", "numbers", of_steps=lambda s, k, _: s.central(k)),
    "gini": Measure("share", of_steps=lambda s, *_: s.gini()),
    "mean_residual_life": Measure("size", "times", of_steps=lambda s, t, _: s.between(t, np.inf).moment(1) - t),
    "cumulative_hazard": Measure("log", "times", _log_hazard_sum, lambda s, t, _: -np.log(s.share(t, np.inf))),
    "isf": Measure(
        "size", "probabilities", lambda law, p, _: _quantile(law, 1 - p, p), lambda s, p, _: s.quantile(1 - p)
    ),
    **dict.fromkeys(("mode", "mean_deviation"), Measure("size")),
    **dict.fromkeys(("lorenz", "bonferroni"), Measure("share", "probabilities")),
    **dict.fromkeys(("pdf", "reversed_hazard", "odds", "mills_ratio"), Measure("log", "times")),
    **dict.fromkeys(("logpdf", "logcdf", "logsf"), Measure("signed", "times")),
    **dict.fromkeys(("renyi_entropy", "tsallis_entropy"), Measure("signed", "numbers")),
    "entropy": Measure("signed"),
    "mgf": Measure("log", "numbers"),
}
