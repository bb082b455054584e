import pandas as pd
import pytest
from support.tools import PRINTED

import lbreport as lb

PUBLISHED = pd.read_csv(PRINTED / "comparisons.csv", dtype=str)


@pytest.mark.parametrize("as_text", [True, False])
def test_the_42_published_rows(as_text):
    table = PUBLISHED if as_text else pd.read_csv(PRINTED / "comparisons.csv")
    assert len(table) == 42
    for (_, dataset), rows in table.groupby(["paper", "dataset"]):
        found = lb.audit(lb.datasets.load(dataset), rows.drop(columns=["best_aic", "verdict"])).table
        assert found["verdict"].tolist() == rows["verdict"].tolist()
        assert found["best_aic"].values == pytest.approx(rows["best_aic"].astype(float).values, abs=1e-4)


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        ({"family": "quasi_lindley", "alpha": "-0.34", "theta": "0.91"}, "out of range"),
        ({"family": "weibull", "aic": "250.00"}, "Better than is possible"),
        ({"family": "weibull", "neg2ll": "270.00"}, "Not the maximum"),
        ({"family": "weibull", "shape": "2.00", "scale": "2.86"}, "Not the maximum"),
        ({"family": "weibull", "shape": "1.50", "scale": "2.86", "llf": "-130.05"}, "does not match the printed"),
        ({"family": "weibull", "llf": "-130.05", "aic": "262.11"}, "does not follow"),
        ({"family": "weibull", "shape": "2.37", "scale": "2.86", "llf": "-130.1"}, "Agrees"),
    ],
)
def test_each_reason(claim, reason):
    (row,) = lb.audit("windshield", [claim]).table.itertuples()
    assert reason in row.reason
    assert row.verdict == ("confirmed" if reason == "Agrees" else "refuted")


def test_a_winner_that_loses_when_its_rivals_are_fitted_properly():
    found = lb.audit("carbon_breaking", PUBLISHED[PUBLISHED["dataset"] == "carbon_breaking"])
    assert (found.claimed_winner, found.winner, found.winner_holds) == ("lb_quasi_lindley", "power_lindley", False)


def test_criteria_that_imply_another_sample_size():
    found = lb.audit("windshield", "family,aic,bic\nlb_mirra,272.0738,276.9591\n")
    assert "imply a sample of 85, but these data have 84" in found.notes[-1]


def test_a_row_that_cannot_be_checked_is_kept():
    found = lb.audit("windshield", [{"family": "kumaraswamy", "aic": 1}, {"family": "gamma", "aic": "n.s."}])
    assert found.table["verdict"].tolist() == ["not checked"] * 2
    with pytest.raises(lb.DataError, match="'Model'"):
        lb.audit("windshield", [{"law": "gamma"}])


def as_printed(name, data="relief_times"):
    fit = lb.fit(data, name)
    cells = [f"{value:.4f} ({error:.4f})" for value, error in zip(fit.params, fit.bse, strict=True)]
    return fit, cells, fit.gof(19, 1)["statistic"]


def test_a_table_as_a_paper_prints_it():
    rows = ["Model\tEstimates\t\u22122logL\t\u2212LL\tCAIC\tK-S\tW*\tA*\tp-value"]
    for title, name in (("Weibull (W)", "weibull"), ("Xgamma", "xgamma"), ("EE", "exponentiated_exponential")):
        fit, cells, s = as_printed(name)
        named = ", ".join(f"{letter}\u0302 = {cell}" for letter, cell in zip("\u03b2\u03b7", cells[::-1], strict=False))
        figures = -2 * fit.llf, -fit.llf, fit.aicc, s["ks"], s["w_star"], s["a_star"], 0.5
        rows.append("\t".join([title, named, *(f"{value:.4f}" for value in figures)]))
    table = lb.audit("relief_times", "\n".join(rows)).table
    assert table["reason"].tolist() == ["Agrees with the maximum, within the printed rounding."] * 3
    for wrong, reason in (("(0.1694)", "standard error"), (f"{s['a_star']:.4f}", "A*")):
        spoilt = lb.audit("relief_times", "\n".join(rows).replace(wrong, wrong.replace("0.", "1."))).table
        assert [reason in text for text in spoilt["reason"][spoilt["verdict"] == "refuted"]] == [True]


def test_latex_with_errors_beneath():
    fit, *_ = as_printed("lb_mirra", "windshield")
    latex = rf"""\hline Distribution & $\hat\alpha$ & $\hat{{\theta}}$ & $\ell$ \\ \hline
        Length-biased Mirra & {fit.params.iloc[0]:.3f} & {fit.params.iloc[1]:.3f} & $-{-fit.llf:.2f}$ \\
         & ({fit.bse.iloc[0]:.3f}) & ({fit.bse.iloc[1] ** 2:.4f}) & \\
        L & & 0.6 & $-150$ \\"""
    table = lb.audit("windshield", latex).table
    assert table["verdict"].tolist() == ["refuted", "not checked"]
    assert "theta" in table["reason"][0] and "square" in table["reason"][0] and "lindley or lomax" in table["reason"][1]


def test_a_winner_that_could_not_be_checked():
    for key, penalty in (("AIC", 0), ("BIC", 2)):
        rows = [("Zeghdoudi Special", 36.10), ("gamma", 39.64), ("exponential", 67.67)]
        found = lb.audit("relief_times", [{"Model": name, key: f"{value + penalty:.2f}"} for name, value in rows])
        assert (found.claimed_winner, found.winner, found.winner_holds) == ("Zeghdoudi Special", None, None)
        assert all(part in found.notes[0] for part in ("could not be checked", "define_family", "gamma, 39.64"))
    found = lb.audit("relief_times", "Model,AIC\nZeghdoudi Special,46.1\ngamma,39.64\nexponential,67.67\n")
    assert found.winner_holds and "leaves out Zeghdoudi Special" in found.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "Model AIC BIC\nGamma 39.64 41.63\nPower Lindley 44.86 46.86\nExponential 67.67 68.67\n",
        "Table 2\nModel MLEs -2 log L AIC\nGamma 9.669 (3.006) 5.089 (1.624) 35.64 39.64\n"
        "Power Lindley 40.86 44.86 \nExponential 0.526 (0.118) 65.67 67.67\n",
        "Distribution shape rate AIC K-S\nGamma 9.669 5.089 39.64 0.173 (0.58)\n(3.006) (1.624)\n"
        "Power Lindley - - 44.86 -\nExponential - 0.526 67.67 0.440 (<0.01)\n",
    ],
)
def test_a_table_parted_by_single_spaces(text, tmp_path):
    (tmp_path / "table.txt").write_text(text)
    for source in (text, tmp_path / "table.txt"):
        table = lb.audit("relief_times", source).table
        assert table["family"].tolist() == ["Gamma", "Power Lindley", "Exponential"]
        assert table["verdict"].tolist() == ["confirmed"] * 3
    with pytest.raises(lb.DataError, match="'Gamma 39.64' has 1 number"):
        lb.audit("relief_times", "Model AIC BIC\nGamma 39.64\nExponential 67.67 68.67\n")
