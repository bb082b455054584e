"""The tabs that describe one fit of a comparison."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import ipywidgets as w
import pandas as pd

import lbreport as lb
from lbreport.models import LifetimeResults
from lbreport.models.post_estimation.intervals import METHODS
from lbreport.typography import p_value, percent

from .controls import button, on_change, picture, python_call, row, sentences, set_options, table
from .outcome import Outcome

_PLOTS = {
    "density, cdf, Q-Q, P-P": ["density", "cdf", "qq", "pp"],
    "probability plot": ["probability"],
    "survival and hazard": ["survival", "hazard"],
    "total time on test": ["ttt"],
    "profile likelihoods": ["profile"],
    "likelihood contour": ["contour"],
    "sample and population": ["population"],
}
_STATISTICS = {
    "ks": "Kolmogorov-Smirnov",
    "cvm": "Cram\u00e9r-von Mises",
    "ad": "Anderson-Darling",
    "ks_known": "KS, parameters known",
    "w_star": "W*",
    "a_star": "A*",
}
_QUANTILES = [0.1, 0.5, 0.9]


class Details:
    """`pages` holds a page for each tab, and `code` the Python behind whatever they show."""

    def __init__(self, changed: Callable[[], object]) -> None:
        self.fits: Mapping[str, LifetimeResults] = {}
        self.name, self.others = "", list[str]()
        self._calls: dict[Outcome, str] = {}
        self.summary, self.intervals, self.plots = (Outcome("", changed) for _ in range(3))
        self.ratio, self.goodness = Outcome("", changed), Outcome("", changed)
        self.check = Outcome("R refits this family with optim, nlminb and nlm, from its own densities.", changed)
        self.outcomes = (self.summary, self.intervals, self.plots, self.ratio, self.goodness, self.check)

        self.method = w.Dropdown(options={v: k for k, v in METHODS.items()}, value="profile", description="Method")
        self.level = w.Dropdown(options={percent(a): a for a in (0.1, 0.05, 0.01)}, value=0.05, description="Level")
        self.kind = w.Dropdown(options=_PLOTS, description="Show")
        self.rival = w.Dropdown(description="Against")
        self.n_boot = w.BoundedIntText(999, min=19, max=10**7, description="Replicates")
        self.seed = w.BoundedIntText(1, min=0, max=2**32, description="Seed")
        self.ratio_button = button("Likelihood-ratio test", self.test_ratio, primary=True)
        self.goodness_button = button("Test goodness of fit", self.test_goodness, primary=True)
        self.check_button = button("Check in R", self.check_in_r, primary=True)
        tests = [row(self.n_boot, self.seed), row(self.goodness_button), self.goodness]
        self.pages = {
            "Summary": self.summary,
            "Intervals": w.VBox([row(self.method, self.level), self.intervals]),
            "Plots": w.VBox([self.kind, self.plots]),
            "Tests": w.VBox([*tests, row(self.ratio_button, self.rival), self.ratio]),
            "R check": w.VBox([row(self.check_button), self.check]),
        }
        self._automatic = {
            "Summary": (self.summary, self._summarise),
            "Intervals": (self.intervals, self._find_intervals),
            "Plots": (self.plots, self._draw),
        }
        on_change(self._find_intervals, self.method, self.level)
        on_change(self._draw, self.kind)
        on_change(self.ratio.clear, self.rival, self.n_boot, self.seed)
        on_change(self.goodness.clear, self.n_boot, self.seed)
        on_change(self.intervals.clear, self.n_boot, self.seed)

    def select(self, fits: Mapping[str, LifetimeResults], name: str | None, others: list[str]) -> None:
        self.others = others
        for outcome in self.outcomes:
            outcome.clear()
        self.fits, self.name = fits, name or ""
        rivals = [other for other in fits if other != name]
        # The papers' question sets a family against its own length-biased form.
        partner = [other for other in rivals if other in (f"lb_{name}", self.name.removeprefix("lb_"))]
        set_options(self.rival, [(fits[other].title, other) for other in dict.fromkeys(partner + rivals)], keep=False)
        self.ratio_button.disabled = not rivals

    def overlay(self, others: list[str]) -> None:
        """Draw these families beside the selected one."""
        self.others = others
        if self.plots.value is not None or self.plots.busy:
            self._draw()

    def open(self, page: str) -> None:
        """Fill a page that needs no button, now that it can be seen."""
        if page in self._automatic:
            outcome, fill = self._automatic[page]
            if outcome.value is None and not outcome.busy:
                fill()

    @property
    def code(self) -> list[str]:
        return [self._calls[outcome] for outcome in self.outcomes if outcome.value is not None]

    def _run(self, outcome: Outcome, label: str, code: str, work: Callable[[Any], Any], display: Any) -> None:
        if (fit := self.fits.get(self.name)) is not None:
            self._calls[outcome] = code
            outcome.run(label, lambda: work(fit), display)

    def _summarise(self) -> None:
        self._run(
            self.summary,
            "Summarising",
            "print(result.summary())",
            lambda fit: fit.summary(),
            lambda summary: [f'<div class="lb-summary">{summary.as_html()}</div>'],
        )

    def _find_intervals(self) -> None:
        options = {"alpha": self.level.value, "method": self.method.value}
        options |= self._random if self.method.value == "bootstrap" else {}
        lines = [f"print({python_call('result.conf_int', **options)})"]
        if self.name in self.fits and not self.fits[self.name].sample.exog_names:
            lines.append(python_call("mean = result.interval", "'mean'", **options))
            lines.append(python_call("quantiles = result.interval", "'quantile'", repr(_QUANTILES), **options))
            lines.append("print(mean, quantiles, sep='\\n')")
        self._run(self.intervals, "Finding intervals", "\n".join(lines), partial(_intervals, options), _show_intervals)

    def _draw(self) -> None:
        kinds = self.kind.value
        fits = {name: self.fits[name] for name in (self.name, *self.others) if name in self.fits}
        code = python_call(
            "figure = lb.plot",
            f"[fits[name] for name in {list(fits)!r}]" if len(fits) > 1 else "result",
            repr(kinds),
        )
        self._run(
            self.plots,
            "Drawing",
            f"{code}\nfigure.savefig('figure.png')",
            lambda fit: lb.plot(list(fits.values()) if len(fits) > 1 else fit, kinds),
            lambda figure: [picture(figure)],
        )

    @property
    def _random(self) -> dict[str, Any]:
        return {"n_boot": self.n_boot.value, "seed": self.seed.value}

    def test_goodness(self) -> None:
        random = self._random
        code = python_call("gof = result.gof", **random) + "\nprint(gof)"
        self._run(self.goodness, "Testing", code, lambda fit: fit.gof(**random), _show_goodness)

    def test_ratio(self) -> None:
        if self.rival.value is None:
            return
        fits, random = self.fits, self._random
        # The null is the model with fewer parameters, or else the one with no size bias.
        pair = [self.rival.value, self.name]
        pair.sort(key=lambda name: (fits[name].df_model, fits[name].family.order))
        code = python_call("test = lb.lr_test", *(f"fits[{name!r}]" for name in pair), **random) + "\nprint(test)"
        self._run(
            self.ratio,
            "Testing",
            code,
            lambda _: lb.lr_test(fits[pair[0]], fits[pair[1]], **random),
            lambda test: [test._repr_html_()],
        )

    def check_in_r(self) -> None:
        self._run(
            self.check, "Refitting in R", "check = lb.crosscheck(result)\nprint(check)", lb.crosscheck, _show_check
        )


def _intervals(options: dict[str, Any], fit: LifetimeResults) -> dict[str, pd.DataFrame]:
    ends = fit.conf_int(**options)
    found = {"Parameters": pd.DataFrame({"estimate": fit.params, "std. error": fit.bse}).join(ends)}
    found["Parameters"].attrs = ends.attrs
    if not fit.sample.exog_names:
        parts = fit.interval("mean", **options), fit.interval("quantile", _QUANTILES, **options)
        title = "The population's mean and quantiles" if fit.model.sampling.distorts else "Mean and quantiles"
        found[title] = pd.concat(parts).set_axis(["mean", *(f"{p:.0%} quantile" for p in _QUANTILES)])
        found[title].attrs = parts[0].attrs
    return found


def _show_intervals(found: dict[str, pd.DataFrame]) -> list[str]:
    return [
        table(frame, title, digits=5)
        + sentences([f"{percent(frame.attrs['alpha'])} intervals: {frame.attrs['method']}."], "hint")
        + sentences(frame.attrs["notes"], "warning")
        for title, frame in found.items()
    ]


def _show_goodness(found: pd.DataFrame) -> list[str]:
    shown = found[["statistic"]].assign(**{"p-value": found["pvalue"].map(p_value)}).rename(index=_STATISTICS)
    notes = [f"A small p-value means a bad fit. The first three come from a {found.attrs['method']}."]
    if "ks_known" in found.index:
        notes.append("The rest are what papers print; their KS p-value ignores the fitting, and is too large.")
    return [table(shown) + sentences([*notes, *found.attrs["notes"]], "hint")]


def _show_check(check: Any) -> list[str]:
    heading = sentences([check.heading], "finding" if check.agrees else "error")
    return [heading + table(check.side_by_side) + sentences(check.footer, "hint")]
