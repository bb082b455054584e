"""Starting points for a mixture, whose likelihood has too many dimensions for a grid.

Its maxima are of two kinds: the data split into smaller and larger values, or a minor component sits on a cluster of
values under a major one that is nearly the fit of one component.
"""

import numpy as np
from scipy import special

from ...distributions.jets import Array, value_of, values_of
from ...families import Family
from ...families.components import SPREAD_RATIO, Components
from ...families.parameter import Values
from ...shortcuts import Shortcut
from ..likelihood import select
from ..origin import rescaled
from ..surface import Surface, bounds
from .newton import ascend, best_of, heights_at
from .starts import grid_starts, peaks

#: The shares of the data below each split.
_SPLITS = np.array([0.08, 0.25, 0.5, 0.75, 0.92])
#: The ranks at which a minor component is tried. They crowd towards the ends, where a few values can stand apart.
_RANKS = (1 - np.cos(np.linspace(0, np.pi, 41))) / 2
#: Its spread over the major one's.
_WIDTHS = np.array([1.15 / SPREAD_RATIO, 0.35])
#: Beside the fit of one component: a share, and each component's offset and spread, in that fit's spreads.
_AROUND = np.array([[0.5, -0.6, 0.7, 0.6, 0.7], [0.7, -0.05, 0.7, 0.1, 1.7]])

#: Arrays with a row for each sample and a column for each start: the first component's share of the sample, then
#: each component's centre and spread on the log scale, as sampled.
Layout = tuple[Array, Array, Array, Array, Array]


def mixture_starts(surface: Surface, base: Array) -> tuple[Array, Array]:
    """Starting points, and their samples. Coefficients stay at their values in `base`."""
    starts = _Starts(surface, base)
    logs, ranks = starts.sorted_logs()
    centre, spread = starts.one_component()
    share, *rest = _AROUND.T[:, None]
    around = (
        share + 0 * centre,
        centre + rest[0] * spread,
        rest[1] * spread,
        centre + rest[2] * spread,
        rest[3] * spread,
    )
    layout = [np.hstack(pair) for pair in zip(_splits(logs, ranks), around, strict=True)]
    if surface.pairing and surface.pairing.keeps_order:
        # With a parameter held, a component can do best by all but vanishing.
        for vanishing in (1e-6, 1 - 1e-6):
            extra = (vanishing + 0 * centre, centre, spread, centre + 1e-3 * spread, spread)
            layout = [np.hstack(pair) for pair in zip(layout, extra, strict=True)]
    points = starts.points(*layout)
    found = [(points.reshape(-1, points.shape[2]), np.repeat(np.arange(len(base)), points.shape[1]))]

    places = np.take_along_axis(logs, (ranks[:, None] < _RANKS[:, None] - 1e-9).sum(axis=2), axis=1)
    size = np.broadcast_to(surface.data.typical.count, centre.shape)
    for width in _WIDTHS if starts.components.spread else (1.0,):
        # About one standard error of the count under the minor component, or else one value.
        minor = np.minimum((1 + np.sqrt(2 * width * size * np.minimum(_RANKS, 1 - _RANKS))) / size, 0.4)
        points = starts.points(minor, places, width * spread, centre, spread)
        ids = np.repeat(np.arange(len(base)), points.shape[1])
        heights = heights_at(surface.height, points.reshape(len(ids), -1), ids)
        found.append(peaks(points, heights.reshape(len(base), -1)))
    return np.vstack([points for points, _ in found]), np.concatenate([ids for _, ids in found])


def _splits(logs: Array, ranks: Array) -> Layout:
    """The mean and standard deviation on each side of every split. A value that straddles one is divided."""
    before = np.hstack([np.zeros((len(ranks), 1)), ranks[:, :-1]])
    below = np.diff(np.minimum(np.stack([before, ranks])[:, :, None], _SPLITS[:, None]), axis=0)[0]
    sides = []
    for weights in (below, (ranks - before)[:, None] - below):
        weights = weights / weights.sum(axis=2, keepdims=True)
        mean = np.vecdot(weights, logs[:, None])
        sides += [mean, np.sqrt(np.vecdot(weights, (logs[:, None] - mean[..., None]) ** 2))]
    floor = np.maximum(np.maximum(sides[1], sides[3]) / (0.7 * SPREAD_RATIO), 1e-3 * (sides[2] - sides[0]))
    return _SPLITS + 0 * floor, sides[0], np.maximum(sides[1], floor), sides[2], np.maximum(sides[3], floor)


class _Starts:
    def __init__(self, surface: Surface, base: Array) -> None:
        assert surface.family.components is not None
        self.surface, self.base, self.samples = surface, base, np.arange(len(base))
        self.components: Components = surface.family.components
        #: The coefficients, and any estimated order of bias, at which every start is made.
        self.others = values_of(surface.at(base, self.samples), len(base))
        self.single: Family = self.components.base.size_biased(surface.family.order)
        if surface.family.order_name:
            self.single = self.single.size_biased("estimate")

    def sorted_logs(self) -> tuple[Array, Array]:
        """Each sample's logs at covariates of zero, and the share of the sample up to each."""
        data = self.surface.data
        rows = data.thinned(100).typical if Shortcut.THINNED_STARTS.applies(data.width) else data.typical
        logs = np.log(rows.x) + np.zeros((len(self.base), 1))
        for j, name in enumerate(data.coefficients):
            assert rows.exog is not None
            logs = logs - self.others[name] * rows.exog[..., j]
        order = np.argsort(logs, axis=1)
        weights = np.broadcast_to(1.0 if rows.weight is None else rows.weight, logs.shape)
        ranks = np.cumsum(np.take_along_axis(weights, order, axis=1), axis=1)
        return np.take_along_axis(logs, order, axis=1), ranks / ranks[:, -1:]

    def one_component(self) -> tuple[Array, Array]:
        """The centre and spread of a rough fit of the base family, which allows for censoring and the design."""
        surface, spread = self.surface, self.components.spread
        held = {name: value for name, value in self.others.items() if name not in self.components.base.param_names}
        alone = Surface(self.single, surface.data, held, surface.criterion, rows=surface.pooled_rows)
        points, ids = grid_starts(alone, np.zeros((len(self.base), len(alone.free))))
        found = ascend(alone.height, points, ids, bound=bounds(alone), iterations=8, enough=1e-2)
        values = values_of(alone.at(best_of(found, ids, len(self.base)).points, self.samples), len(self.base))
        centre = value_of(self.single.law(values).log_centre)
        if spread is None:
            return centre, np.ones(centre.shape)
        shape = values[spread.shape] - self.single.parameter(spread.shape).lower
        return centre, np.minimum(value_of(spread.of(shape)), 5 * np.sqrt(surface.data.typical.log_variance))

    def points(self, *layout: Array) -> Array:
        """The surface's coordinates for a layout, shaped (sample, start, coordinate)."""
        share, *rest = np.broadcast_arrays(*layout)
        ids = np.repeat(self.samples, share.shape[1])
        others = {name: select(value, ids) for name, value in self.others.items()}
        columns = [part.reshape(-1, 1) for part in rest]
        first, second = self._member(columns[0], columns[1], others), self._member(columns[2], columns[3], others)
        odds, order = special.logit(share.reshape(-1, 1)), self.surface.family.total_order(others)
        if np.any(value_of(order)):
            gains = [self.components.base.law(own).log_moment(order) for own in (first, second)]
            odds = odds - value_of(gains[0] - gains[1])
        values = others | self.components.joined(special.expit(odds.clip(-30, 30)), first, second)
        return self.surface.coordinates(self.components.ordered(values), ids).reshape(*share.shape, -1)

    def _member(self, centre: Array, width: Array, others: Values) -> Values:
        """The base's parameters for a component with this centre and about this spread, as sampled."""
        base, spread = self.components.base, self.components.spread
        values = dict.fromkeys(base.param_names, np.ones(centre.shape))
        if spread is not None:
            values[spread.shape] = spread.shape_for(width)
            if base.tail:
                values[spread.shape] = values[spread.shape] + value_of(self.surface.family.total_order(others))
        return rescaled(base, values, centre - self.single.law({**others, **values}).log_centre)
