import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from scipy import stats
from support.tools import r_frame, r_numbers

import lbreport as lb

X = np.unique(lb.datasets.load("windshield"))


def drawn(subject, **options):
    """The fitted line and the data's points."""
    (axes,) = lb.plot(subject, "probability", **options).axes
    assert len(axes.collections) == 1
    return [line.get_xydata().T for line in axes.lines]


@pytest.mark.parametrize("name", ["weibull", "lognormal", "gamma", "lb_mirra"])
def test_a_family_is_straight_on_its_own_paper(name):
    (x, y), _ = drawn(lb.fit(X, name))
    assert abs(stats.linregress(np.log(x), y).rvalue) == pytest.approx(1, abs=1e-9)


@pytest.mark.r
def test_positions_allow_for_censoring():
    _, (x, y) = drawn(lb.fit(r_frame("survival::genfan"), "gamma", column="hours", event="status"), paper="weibull")
    after = r_numbers("library(survival); cat(summary(survfit(Surv(hours, status) ~ 1, genfan))$surv)")
    assert np.exp(-np.exp(y)) == pytest.approx((after + np.r_[1, after[:-1]]) / 2) and x[0] == 450


def test_positions_allow_for_size_bias():
    ranked = lb.compare(X, bias=1)
    (at, line), (_, y) = drawn(ranked, paper="lognormal")
    masses = 1 / X / np.sum(1 / X)
    assert stats.norm.cdf(y) == pytest.approx(np.cumsum(masses) - masses / 2)
    assert stats.norm.cdf(line) == pytest.approx(
        ranked.average.interval("cdf", at, families_alone=True)["estimate"].to_numpy()
    )


def test_positions_allow_for_late_entry():
    x = np.random.default_rng(1).weibull(2, 20_000)
    _, (x, y) = drawn(lb.fit(x[x > 0.8], "weibull", entry=np.full((x > 0.8).sum(), 0.8)))
    assert np.median(np.abs(y - 2 * np.log(x))) < 0.03


@pytest.mark.parametrize("values", [1e7 * np.exp(np.linspace(-5, 5, 40)), 1e-6 * np.linspace(0.9, 1.1, 40)])
@pytest.mark.slow
def test_no_label_leaves_its_figure(values):
    for figure in lb.report(values, ["weibull"], check_r=False, sections=["finding", "figures"]).document.figures:
        FigureCanvasAgg(figure.canvas).draw()
        drawn = figure.canvas.axes[0].get_tightbbox()
        assert (drawn.min >= 0).all() and (drawn.max <= figure.canvas.bbox.max).all(), figure.caption
