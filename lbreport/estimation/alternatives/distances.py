"""Estimators that bring the fitted cdf or quantiles as near as can be to the sample's."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from ...data.size_limit import MAX_VALUES
from ...designs import Observations
from ...designs.observations import gather
from ...distributions import Law
from ...distributions.generated import log_quantile
from ...distributions.jets import Array, Jet, Num, value_of
from ...errors import DataError
from ...families import Family
from ...families.parameter import Values
from ..estimates import Estimates
from ..maximise import maximise

#: The misfit of each ordered value x, whose rank is i of n. Each sum curves about as a log-likelihood does.
Misfit = Callable[[Law, Array, Array, Array], Num]


def least_squares(law: Law, x: Array, i: Array, n: Array) -> Num:
    return np.square(np.exp(law.log_tail(x, False)) - i / (n + 1))


def weighted_least_squares(law: Law, x: Array, i: Array, n: Array) -> Num:
    return least_squares(law, x, i, n) * ((n + 1) ** 2 / (i * (n + 1 - i)))


def cramer_von_mises(law: Law, x: Array, i: Array, n: Array) -> Num:
    return np.square(np.exp(law.log_tail(x, False)) - (i - 0.5) / n)


def anderson_darling(law: Law, x: Array, i: Array, n: Array) -> Num:
    share = (2 * i - 1) / n
    return -1 - share * law.log_tail(x, False) - (2 - share) * law.log_tail(x, True)


def percentile(law: Law, x: Array, i: Array, n: Array, plain: Law | None = None) -> Num:
    """`plain` is the law without its derivatives, if it has any."""
    log_q = log_quantile(law, plain or law, i / (n + 1))
    return np.square(np.exp(log_q) - x) / (x.var(axis=1, keepdims=True) + 1e-300)


def _criterion(misfit: Misfit, family: Family, values: Values, data: Observations, sample_ids: Array) -> Num:
    x = gather(data.lower, sample_ids)
    counts = np.ones((1, x.shape[1])) if data.weights is None else gather(data.weights, sample_ids)
    ranks, law = np.cumsum(counts, axis=1) - (counts - 1) / 2, family.law(values)
    if misfit is percentile and any(isinstance(value, Jet) for value in values.values()):
        misfit = partial(percentile, plain=family.law({name: value_of(value) for name, value in values.items()}))
    terms = misfit(law, x, ranks, counts.sum(axis=1, keepdims=True)) * -counts

    def add_up(part: Array | float) -> Array:
        return np.asarray(np.broadcast_to(part, (len(sample_ids), x.shape[1])).sum(axis=1, keepdims=True))

    return terms.map(add_up) if isinstance(terms, Jet) else add_up(terms)


def minimise(misfit: Misfit, family: Family, data: Observations, fixed: Mapping[str, float]) -> Estimates:
    x = data.lower
    if data.weights is not None:
        x, counts = np.broadcast_arrays(x, data.weights)
        if np.any(counts % 1) or counts.sum() > MAX_VALUES:
            raise DataError("This method ranks the values, so weights must be counts. Use method='mle'.")
        x = np.repeat(x.ravel(), counts.astype(int).ravel()).reshape(len(x), -1)
    found = maximise(family, Observations(np.sort(x, axis=1)), fixed, criterion=partial(_criterion, misfit))
    return replace(found, data=data).with_likelihood()
