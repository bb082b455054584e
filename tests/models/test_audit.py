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
    with pytest.raises(lb.DataError, match="'family' column"):
        lb.audit("windshield", [{"model": "gamma"}])
