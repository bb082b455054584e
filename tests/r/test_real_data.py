"""Real data sets from R, with their columns as they come, against survreg and fitdistcens."""

import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.tools import ROOT, run_r

import lbreport as lb

pytestmark = [pytest.mark.r, pytest.mark.filterwarnings("ignore::lbreport.DataWarning")]

LIST = ROOT / "tests" / "reference" / "real_data.csv"
SETS = pd.read_csv(LIST, keep_default_na=False).set_axis(range(1, len(LIST.read_text().splitlines())))
#: A default report takes up to a minute, so most are kept for LBREPORT_ALL_REPORTS=1.
REPORTED = SETS if os.environ.get("LBREPORT_ALL_REPORTS") else SETS[SETS["name"].isin(["aml", "aircondit7"])]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("real")
    shutil.copy(LIST, place / "sets.csv")
    run_r(Path(__file__).with_name("real_data.R").read_text(), place)
    return place


def options(number):
    row = SETS.loc[number]
    return {role: row[role] or None for role in ("column", "event", "upper")} | {"exog": row.covariates.split() or None}


@pytest.mark.parametrize("number", SETS.index, ids=SETS["name"].tolist())
def test_fits_equal_rs(number, folder):
    expected = pd.read_csv(folder / "fits.csv").query("set == @number")
    for family, rows in expected.groupby("family"):
        fit = lb.fit(folder / f"{number}.csv", family, **options(number))
        if (SETS.loc[number, "name"], family) == ("danishuni", "rayleigh"):
            # On so heavy a tail survreg reports a log-likelihood above the true maximum, which has a closed form.
            x = fit.sample.values
            rows = rows.assign(llf=np.sum(np.log(2 * x / np.mean(x**2)) - 1))
        assert fit.status == "ok" and fit.llf == pytest.approx(rows["llf"].iloc[0], abs=1e-5)
        # R orders a factor's levels its own way, which changes the coefficients of those with more than two.
        names = {name.replace("[T.", "").rstrip("]"): name for name in fit.params.index}
        shared = rows[rows["term"].isin(names) & ~rows["term"].str.match("celltype|disease|rx[A-Z]")]
        ours = [names[term] for term in shared["term"]]
        assert len(shared) or not options(number)["exog"] or SETS.loc[number, "name"] == "aml"
        assert fit.params[ours].tolist() == pytest.approx(shared["estimate"].tolist(), rel=1e-5, abs=1e-9)
        # fitdistcens takes its Hessian by coarse differences.
        assert fit.bse[ours].tolist() == pytest.approx(shared["se"].tolist(), rel=5e-3 if "shape" in ours else 1e-5)


@pytest.mark.parametrize("number", REPORTED.index, ids=REPORTED["name"].tolist())
def test_a_default_report_is_whole(number, folder):
    page = lb.report(folder / f"{number}.csv", **options(number)).html()
    assert "could not be made" not in page and "FAILED" not in page and "was not run" not in page
    assert ("R confirms" in page) != ("No family can be relied on" in page)
