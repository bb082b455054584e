"""A density integrated by mpmath's Gauss-Legendre rule at 30 digits, in log x."""

from itertools import pairwise

import mpmath as mp
import numpy as np
from mpmath.calculus.quadrature import GaussLegendre

mp.mp.dps = 30
RULE = sorted(GaussLegendre(mp.mp).calc_nodes(4, mp.mp.prec))
TAILS = [1e-100, 1e-50, 1e-24, 1e-11, 1e-5, 1e-2, 0.15]


class Integrated:
    """`log_density` need not be normalised. `edges` only say where to cut the range into panels."""

    def __init__(self, log_density, edges):
        self.log_density, self.edges = log_density, np.unique(edges)
        self.x, self.logs, mass = [], [], []
        for a, b in pairwise(map(mp.log, self.edges)):
            for node, weight in RULE:
                self.x.append(mp.exp((a + b) / 2 + node * (b - a) / 2))
                self.logs.append(log_density(self.x[-1]))
                mass.append(mp.exp(self.logs[-1]) * self.x[-1] * weight * (b - a) / 2)
        self.total = mp.fsum(mass)
        self.mass = [part / self.total for part in mass]

    @classmethod
    def under(cls, log_density, distribution, *more_edges):
        edges = np.r_[distribution.ppf([*TAILS, 0.5]), distribution.isf(TAILS), more_edges]
        return cls(log_density, np.clip(edges, 1e-300, 1e300))

    def logpdf(self, x):
        return self.log_density(mp.mpf(x)) - mp.log(self.total)

    def expect(self, function, low=0, high=mp.inf):
        """`low` and `high` must be among the edges."""
        return mp.fdot((mass, function(x)) for x, mass in zip(self.x, self.mass, strict=True) if low < x < high)

    def expect_of_log_density(self, function):
        return mp.fdot(self.mass, [function(log - mp.log(self.total)) for log in self.logs])

    def log_tail_ratio(self, x, upper, end=0):
        """log of a tail probability over the density, from steps that follow the density's decay."""
        x, sign = mp.mpf(x), 1 if upper else -1

        def drop(u):
            return self.log_density(x * mp.exp(sign * u)) + sign * u - self.log_density(x)

        length = mp.mpf(10) ** -12 / abs(drop(mp.mpf(10) ** -12))
        reach = mp.log(x / end) if end else mp.inf
        cuts = sorted({min(length * step, reach) for step in (0, 8, 80)})
        return mp.log(x * mp.quad(lambda u: mp.exp(drop(u)), cuts, method="gauss-legendre", maxdegree=4))

    def gini(self):
        """2 E[X F(X)] / E[X] - 1, with F at each node from the polynomial through its panel."""
        nodes, weights = np.array(RULE, float).T
        legendre = np.polynomial.legendre
        mass, x = (np.array(column, float).reshape(-1, len(RULE)) for column in (self.mass, self.x))
        series = np.linalg.solve(legendre.legvander(nodes, len(RULE) - 1), (mass / weights).T)
        within = legendre.legval(nodes, legendre.legint(series, lbnd=-1))
        cdf = within + (np.cumsum(mass.sum(axis=1)) - mass.sum(axis=1))[:, None]
        return 2 * (mass * x * cdf).sum() / (mass * x).sum() - 1
