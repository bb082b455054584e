"""What a reader asks of a comparison, as the rows of its answer."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from ..distributions.core import numbers
from ..errors import DataError, require_choice
from ..inference.measures import MEASURES
from ..models.post_estimation.requests import in_words, points_of, range_of

KINDS = ("lifetime", "size")
Range = tuple[float, float]
#: What people call moment ratios, in lower case with no spaces.
_RATIOS = {"qmd": (2, 0), "quadraticmean": (2, 0), "mn": (1, 0), "mw": (2, 1), "mz": (3, 2)}
_NAMES = {"std": "standard deviation", "var": "variance", "cv": "coefficient of variation", "gini": "Gini index"}


@dataclass(frozen=True)
class Request:
    """One call of `interval`, and the row of the answer for each of its points."""

    rows: tuple[str, ...]
    what: str
    at: Any = None
    between: Range | None = None
    population: bool | None = None

    def within(self, between: Range | None) -> Self:
        return type(self)(
            tuple(row + among(between) for row in self.rows), self.what, self.at, between, self.population
        )

    @property
    def is_share(self) -> bool:
        return self.what in ("share", "survival", "cdf")

    @property
    def is_size(self) -> bool:
        return MEASURES[self.what].scale == "size"


def among(between: Range | None) -> str:
    """How a row's name says that it is for part of the population."""
    return "" if between is None else f", {in_words(*between)}"


def request(asked: Any) -> Request:
    """From "gini", "restricted_mean(365)", "D[3,2]" or ("mean_residual_life", 100)."""
    what, at = asked if isinstance(asked, (tuple, list)) and len(asked) == 2 else (asked, None)
    if at is None and (call := re.fullmatch(r"\s*([\w ]+?)\s*[(\[](.*)[)\]]\s*", str(what))):
        what, at = call[1], numbers(re.split(r"[,;\s]+", call[2].strip()), f"The numbers in {asked!r}")
    key = re.sub(r"[\s_]", "", str(what).lower())
    if key in ("d", *_RATIOS):
        what, at = "moment_ratio", _RATIOS.get(key, at)
    elif key == "mw/mn":
        return Request(("Mw/Mn",), "dispersity")
    kind, points, index = points_of(str(what).strip().lower().replace(" ", "_"), at)
    name = _NAMES.get(kind, kind.replace("_", " "))
    rows = [name if at is None else f"{name} at {point:g}" for point in points[:, 0]]
    if kind == "share":
        rows = [f"share {label}" for label in index]
    elif kind == "moment_ratio":
        rows, at = ["quadratic mean" if (p, q) == (2, 0) else f"D[{p:g},{q:g}]" for p, q in points], points
    return Request(tuple(rows), kind, at)


@dataclass(frozen=True)
class Question:
    """What is asked beyond the usual mean, median and B10, of which part of the population, and at which covariates."""

    quantiles: tuple[float, ...] = ()
    times: tuple[float, ...] = ()
    alpha: float = 0.05
    exog: Any = None
    between: Range | None = None
    asked: tuple[Request, ...] = ()
    kind: str | None = None
    #: Options of `interval`, if another kind than the default is wanted.
    intervals: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        quantiles: Any = (),
        times: Any = (),
        alpha: float = 0.05,
        exog: Any = None,
        between: Any = None,
        classes: Any = None,
        ask: Any = None,
        kind: str | None = None,
    ) -> Self:
        shares, ages = (
            numbers(() if v is None else v, k).ravel() for k, v in (("quantiles", quantiles), ("times", times))
        )
        if not np.all((shares > 0) & (shares < 1)):
            raise DataError("Quantiles are probabilities strictly between 0 and 1, such as 0.05 for B5.")
        if not np.all((ages > 0) & (ages < np.inf)):
            raise DataError("Times must be positive and finite.")
        if kind is not None:
            require_choice("kind of report", kind, KINDS)
        is_one = isinstance(ask, str) or (
            isinstance(ask, tuple) and len(ask) == 2 and not isinstance(ask[1], (str, tuple))
        )
        asked = [request(each) for each in ([ask] if is_one else ask or ())]
        if classes is not None and np.size(classes):
            asked.append(request(("share", classes)))
        times = tuple(dict.fromkeys(ages.tolist()))
        return cls(tuple(shares.tolist()), times, alpha, exog, range_of(between), tuple(asked), kind)

    def usual(self) -> Iterator[Request]:
        shares = list(dict.fromkeys([0.5, 0.1, *self.quantiles]))
        yield Request(("mean",), "mean")
        yield Request(("median", "B10", *(f"{100 * p:g}% quantile" for p in shares[2:])), "quantile", shares)
        if self.times:
            yield Request(tuple(f"reliability at {t:g}" for t in self.times), "survival", self.times)


def customary(order: float) -> Iterator[Request]:
    """What foresters read from a sample picked by area, and particle sizers from one weighted by volume."""
    if order == 2:
        yield request("qmd")
    if order == 3:
        yield Request(("Dv50", "Dv10", "Dv90"), "quantile", (0.5, 0.1, 0.9), population=False)
        yield request(("D", (4, 3, 3, 2)))
