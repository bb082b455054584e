"""The log-likelihood under every sampling design."""

from collections.abc import Iterator

import numpy as np

from ..distributions import Law
from ..distributions.jets import Array, Jet, Num, value_of, where
from ..distributions.special import log1mexp
from ..families import Family
from ..families.parameter import Values
from .observations import Observations, Rows, coefficient, gather
from .sums import mean_logpdf


def loglike(family: Family, values: Values, data: Observations, owner: Array) -> Num:
    """The log-likelihood of each candidate, as a column.

    `values` holds a column for each parameter, and `owner` says which sample each candidate is for.
    """
    total: Num = np.zeros((len(owner), 1))
    law = family.law(values)
    for kind, rows in data.groups.items():
        mean = mean_logpdf(law, rows, owner) if kind == "exact" and rows.exog is None else None
        if mean is None:
            total = total + _sum_of_terms(family, values, law, kind, rows, owner, data.prevalent)
        else:
            count = gather(rows.count, owner)
            total = total + (mean * count if rows.weight is None else where(count > 0, mean * count, 0.0))
    return total


def row_terms(family: Family, values: Values, law: Law, kind: str, rows: Rows, prevalent: bool) -> Num:
    """Each row's contribution, before weighting."""
    log_factor = linear_predictor(values, rows.exog)
    shrink = 1.0 if rows.exog is None else np.exp(-log_factor)
    x = rows.x * shrink
    if kind == "exact":
        return law.logpdf(x) - log_factor
    if kind == "entry":
        return -law.log_tail(x, True)
    offset: Num = 0.0
    if prevalent:
        # A duration cut short in follow-up contributes S(t) / mean of the population.
        law = family.law_with_order(values, family.order - 1)
        offset = -law.log_moment(1.0) - log_factor
    if kind == "interval":
        assert rows.upper is not None
        return _log_between(law, x, rows.upper * shrink) + offset
    return law.log_tail(x, kind == "right") + offset


def row_loglikes(family: Family, values: Values, data: Observations) -> Num:
    """The contribution of each row of a single sample, in row order and before weighting."""
    lower = data.lower
    upper = lower if data.upper is None else data.upper
    exact, right, left = lower == upper, upper == np.inf, lower == 0
    parts = [
        ("exact", exact, lower),
        ("right", right, lower),
        ("left", left, upper),
        ("interval", ~(exact | right | left), lower),
    ]
    if data.entry is not None and not data.prevalent:
        parts.append(("entry", data.entry > 0, data.entry))
    total: Num = np.zeros(lower.shape)
    law = family.law(values)
    for kind, wanted, x in parts:
        if wanted.any():
            rows = Rows(np.where(wanted, x, x[wanted][0]), None, data.exog, np.where(wanted, upper, upper[wanted][0]))
            total = total + where(wanted, row_terms(family, values, law, kind, rows, data.prevalent), 0.0)
    return total


def linear_predictor(values: Values, exog: Array | None) -> Num:
    """Covariates multiply the lifetime by exp of this."""
    if exog is None:
        return 0.0
    return sum(values[coefficient(j)] * exog[..., j] for j in range(exog.shape[-1]))


def _log_between(law: Law, low: Num, high: Num) -> Num:
    below, above = law.log_tail(high, False), law.log_tail(low, True)
    from_left = below + log1mexp(law.log_tail(low, False) - below)
    from_right = above + log1mexp(law.log_tail(high, True) - above)
    return where(value_of(below) < value_of(above), from_left, from_right)


def _sum_of_terms(
    family: Family, values: Values, law: Law, kind: str, rows: Rows, owner: Array, prevalent: bool
) -> Num:
    pieces: dict[int, Num] = {}
    blocks = list(rows.blocks(len(owner)))
    for part, columns in blocks:
        some = values
        if blocks[-1][0].start:
            some = {name: select(value, part) for name, value in values.items()}
            law = family.law(some)
        arrays = (None if a is None else gather(a, owner[part], columns) for a in (rows.weight, rows.exog, rows.upper))
        block = Rows(gather(rows.x, owner[part], columns), *arrays)
        terms = row_terms(family, some, law, kind, block, prevalent)
        pieces[part.start] = pieces.get(part.start, 0.0) + _weighted_sum(terms, block, len(owner[part]))
    return _stack(list(pieces.values()))


def select(value: Num, rows: slice | Array) -> Num:
    """Some rows of a column of candidates, leaving alone what all of them share."""
    if isinstance(value, Jet):
        return value.map(lambda part: select(part, rows))
    return value[rows] if np.ndim(value) and len(value) > 1 else value


def _weighted_sum(terms: Num, rows: Rows, candidates: int) -> Num:
    def add_up(part: Num) -> Array:
        part = np.broadcast_to(part, (candidates, rows.x.shape[1]))
        if rows.weight is not None:
            part = np.where(rows.weight > 0, part, 0.0) * rows.weight
        return np.asarray(part.sum(axis=1, keepdims=True))

    return terms.map(add_up) if isinstance(terms, Jet) else add_up(terms)


def _stack(pieces: list[Num]) -> Num:
    if len(pieces) == 1:
        return pieces[0]
    if not isinstance(pieces[0], Jet):
        return np.concatenate(pieces)

    def join(field: str) -> Iterator[tuple[Num, Array]]:
        for key in {key for piece in pieces for key in getattr(piece, field)}:
            yield key, np.concatenate([getattr(p, field).get(key, np.zeros_like(p.value)) for p in pieces])

    return Jet(np.concatenate([piece.value for piece in pieces]), dict(join("grad")), dict(join("hess")))
