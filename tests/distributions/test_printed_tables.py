"""The papers' property tables, cell by cell. A `corrected` value comes from mpmath, where the paper is wrong."""

import numpy as np
import pandas as pd
import pytest
from support.tools import PRINTED

import lbreport as lb

CELLS = pd.read_csv(PRINTED / "properties.csv", dtype={"printed": str})


def last_digit(text):
    """The papers print six significant digits at most, padded with zeros."""
    return max(10.0 ** -len(text.split(".")[1]), 10 ** (np.floor(np.log10(float(text))) - 5))


@pytest.mark.parametrize(("family", "table"), CELLS[["family", "table"]].drop_duplicates().values.tolist())
@pytest.mark.slow
def test_table(family, table):
    for cell in CELLS[(CELLS["family"] == family) & (CELLS["table"] == table)].itertuples():
        ours = lb.property_table(family, {"alpha": cell.alpha, "theta": cell.theta}, cell.property).iloc[0, -1]
        if np.isnan(cell.corrected):
            assert ours == pytest.approx(float(cell.printed), abs=last_digit(cell.printed)), cell
        else:
            assert ours == pytest.approx(cell.corrected, rel=5e-6), cell
            assert abs(ours - float(cell.printed)) > last_digit(cell.printed), cell


def test_values_given_in_the_errata():
    d = lb.family("lb_powered_inverse_rayleigh")(alpha=3, theta=0.5)
    assert (d.mean(), d.var(), d.renyi_entropy(2.1)) == pytest.approx((1.34653, 0.165220, -0.116648), abs=5e-6)
    assert d.moment(5) == d.mgf(1e-6) == np.inf
    assert np.all(np.diff(lb.family("lb_quasi_lindley")(0.5, 1).hazard(np.linspace(0.1, 30, 200))) > 0)
