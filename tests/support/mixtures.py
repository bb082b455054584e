"""A blind search of a two-component likelihood within its constraint. Nothing here uses lbreport."""

import numpy as np
from scipy import optimize, special

RATIO = 8.0


def _component(base, x, centre, spread, order):
    """log density, log survival (both of the form biased to `order`), for a centre and spread of log X."""
    t = np.log(x) - centre
    if base == "lognormal":
        z = t / spread
        return -(z**2) / 2 - np.log(spread * x * np.sqrt(2 * np.pi)), lambda rows: special.log_ndtr(-z[:, rows])
    power, k = (1.0, spread**-2 + order) if base == "gamma" else (1.28 / spread, 1 + order * spread / 1.28)
    log_z = power * t + np.log(k)
    density = np.log(power / x) + k * log_z - np.exp(log_z) - special.gammaln(k)
    return density, lambda rows: np.log(special.gammaincc(k, np.exp(log_z[:, rows])))


def highest(base, x, event=None, order=0, starts=30, seed=0):
    """The best log-likelihood from random starts. The shares and centres are those of the sample."""
    event = np.ones(len(x), bool) if event is None else event
    rng, logs, steps = (
        np.random.default_rng(seed),
        np.log(x),
        np.vstack([np.zeros(5), 1e-6 * np.eye(5), -1e-6 * np.eye(5)]),
    )
    sd = logs.std()

    def cost(point):
        odds, first, second, size, ratio = (point + steps).T[..., None]
        terms = []
        for sign, centre in ((1, first), (-1, second)):
            density, tail = _component(base, x, centre * sd, sd * np.exp(size + sign * ratio / 2), order)
            density[:, ~event] = tail(~event)
            terms.append(density + special.log_expit(sign * odds))
        heights = np.nan_to_num(np.logaddexp(*terms).sum(axis=1), nan=-1e10, neginf=-1e10)
        return -heights[0], (heights[6:] - heights[1:6]) / 2e-6

    best, limit = -np.inf, np.log(RATIO)
    for turn in range(starts):
        start = [rng.normal(0, 1.5), *rng.choice(logs, 2) / sd, rng.normal(-0.6, 0.3), rng.uniform(-limit, limit)]
        if turn % 2:
            # A narrow component on one value, and often an extreme one.
            place = np.quantile(logs, rng.beta(0.5, 0.5), method="nearest")
            start = [rng.normal(-3, 0.7), place / sd, logs.mean() / sd, -limit / 2, -limit]
        bounds = [(-20, 20), (None, None), (None, None), (-8, 4), (-limit, limit)]
        with np.errstate(all="ignore"):
            found = optimize.minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-12})
        best = max(best, -found.fun)
    return best
