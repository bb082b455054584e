"""Moment generating and characteristic functions."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .core import DistributionCore, each, quiet
from .jets import Array, value_of
from .kernels import GeneralizedGamma, GeneralizedInverseGaussian, ShiftedExponential
from .law import Law
from .mixture import Mixture
from .piecewise import subdivide
from .quadrature import gauss_legendre, nodes


class Transforms(DistributionCore):
    @quiet
    def mgf(self, t: ArrayLike) -> Array:
        """E[exp(tX)]; inf where it diverges, as it does for every t > 0 under a heavy tail."""
        return each(self._mgf, t, "t")

    def _mgf(self, t: float) -> float:
        if t == 0:
            return 1.0
        if t > 0 and self.cured():
            return np.inf
        closed = _closed_form(self.law, complex(t))
        if closed is not None:
            return closed.real
        if t > 0 and self.support()[1] == np.inf:
            far = 10.0 ** np.arange(300, -20, -2)
            logs = self.law.logpdf(far)
            usable = np.flatnonzero(np.isfinite(logs))
            last = usable[0] if len(usable) else 0
            if value_of(logs)[last] < -200 and -value_of(logs)[last] / far[last] < t * (1 - 1e-12):
                return np.inf
        return float(np.exp(self.law.log_integral(lambda x: t * x + self.law.logpdf(x))))

    @quiet
    def cf(self, t: ArrayLike) -> Array:
        """The characteristic function, E[exp(itX)]."""
        self._require_finite("The characteristic function")
        return each(self._cf, t, "t")

    def _cf(self, t: float) -> complex:
        if t == 0:
            return 1 + 0j
        closed = _closed_form(self.law, 1j * t)
        return self._fourier_integral(t) if closed is None else closed

    def _fourier_integral(self, t: float) -> complex:
        """Filon's method: fit the density on each panel and integrate the oscillation exactly."""
        z = np.linspace(-8.3, 8.3, 167)
        edges = np.clip(self._invert(special.ndtr(z), special.ndtr(-z)), 1e-300, 1e300)
        edges = np.union1d(edges, np.exp(np.arange(np.log(edges[0]), np.log(edges[-1]), 0.3)))
        degrees = np.arange(12)
        standard, weights = gauss_legendre(len(degrees))
        projection = special.eval_legendre(degrees, standard[:, None]) * weights[:, None] * (degrees + 0.5)

        def fit(left: Array, right: Array, _: Array) -> tuple[Array, Array, Array]:
            series = (self.pdf(nodes(left, right)[0]) * (right - left)[:, None] / 2) @ projection
            error = np.abs(series[:, -2:]).sum(axis=1)
            return series, error, error > 1e-13

        edges, series = subdivide(fit, edges, 10_000)
        half = np.diff(edges) / 2
        waves = 2 * 1j**degrees * special.spherical_jn(degrees, abs(t) * half[:, None])
        total = ((series * waves).sum(axis=1) * np.exp(1j * abs(t) * (edges[:-1] + half))).sum()
        return complex(total if t > 0 else total.conjugate())


def _closed_form(law: Law, s: complex) -> complex | None:
    """E[exp(sX)] for the kernels that have it in closed form."""
    if isinstance(law, Mixture):
        parts = [(np.exp(share), _closed_form(k, s)) for share, k in zip(law.log_shares(), law.kernels, strict=True)]
        known = [(weight, part) for weight, part in parts if part is not None]
        if len(known) < len(parts):
            return None
        if any(np.isinf(part) for weight, part in known if weight > 0):
            return complex(np.inf)
        return complex(sum(weight * part for weight, part in known if weight > 0))
    if isinstance(law, GeneralizedGamma) and law.power == 1:
        u = s * float(np.exp(value_of(law.log_scale)))
        return complex(np.inf if u.real > 1 - 1e-14 else np.exp(-law.shape * special.log1p(-u)))
    if isinstance(law, ShiftedExponential) and law.order == 0:
        u = s * float(value_of(law.scale))
        return complex(np.inf if u.real >= 1 else np.exp(s * value_of(law.location)) / (1 - u))
    if isinstance(law, GeneralizedInverseGaussian):
        u = 2 * s * float(value_of(np.exp(law.log_scale) / law.lam))
        if u.real > 1 + 1e-14 or (abs(u - 1) <= 1e-14 and value_of(law.index) >= 0):
            return complex(np.inf)
        root = np.sqrt(0j if abs(u - 1) <= 1e-14 else 1 - u)
        decay = np.exp(value_of(law.lam) * u / (1 + root))
        if law.index == -0.5:
            return complex(decay)
        bessel = special.kve(law.index, law.lam * root) / special.kve(law.index, law.lam)
        value = decay * bessel * root**-law.index
        return complex(value) if np.isfinite(value) else None
    return None
