"""A result must not depend on how the same information is written down."""

import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lbreport as lb
from lbreport.cli import main
from lbreport.widgets import Workbench

pytestmark = pytest.mark.filterwarnings("ignore::lbreport.DataWarning")

FAMILIES = ["weibull", "gamma", "lognormal", "loglogistic", "inverse_gaussian", "nakagami", "rayleigh"]
DESIGNS = [
    {},
    {"event": "seen"},
    {"event": "seen", "entry": "entry"},
    {"right_truncation": "limit"},
    {"bias": 2},
    {"bias": 1, "design": "prevalent", "event": "seen", "entry": "entry"},
    {"design": "current_duration"},
]


@st.composite
def problems(draw):
    rng, n = np.random.default_rng(draw(st.integers(0, 999))), 60
    z, group = rng.normal(size=n).round(2), rng.permutation(np.resize(["a", "b", "c"], n))
    t = rng.gamma(3, size=n) * np.exp(0.3 * z)
    columns = {"t": t, "z": z, "g": group, "seen": rng.random(n) < 0.8, "entry": t * rng.random(n) / 2}
    options = {"family": draw(st.sampled_from(FAMILIES)), "column": "t", **draw(st.sampled_from(DESIGNS))}
    return pd.DataFrame(columns | {"limit": t + 8}), options


def answers(fit, z=0.5, unit=1.0):
    ends = fit.interval("median", exog={"z": z, "g": "b"}, method="delta").iloc[0]
    return pytest.approx(
        [fit.llf, fit.params["z"] * unit, fit.bse["z"] * abs(unit), *ends], rel=2e-5, abs=1e-7, nan_ok=True
    )


def fitted(frame, options, **more):
    return lb.fit(frame, exog=["z", "g"], **options, **more)


@given(problems(), st.sampled_from([0, 2020, -1e5, 1.7e9 / 86400]), st.sampled_from([1e-9, 1, 86400, -3]))
@settings(max_examples=20)
def test_a_covariates_origin_and_unit(problem, origin, unit):
    frame, options = problem
    before, after = fitted(frame, options), fitted(frame.assign(z=(frame["z"] + origin) * unit), options)
    assert answers(after, (0.5 + origin) * unit, unit).expected == answers(before) and after.status == before.status


@given(problems())
@settings(max_examples=12)
def test_row_order_baseline_and_repeats(problem):
    frame, options = problem
    counts = 1 + np.arange(len(frame)) % 3
    shuffled = frame.assign(n=counts, g=pd.Categorical(frame["g"], ["c", "a", "b"])).sample(frac=1, random_state=1)
    repeated = fitted(frame.loc[frame.index.repeat(counts)], options)
    assert answers(fitted(shuffled, options, weights="n")).expected == answers(repeated)


@given(problem=problems())
@settings(max_examples=5)
@pytest.mark.slow
def test_containers_and_front_ends(problem, tmp_path_factory):
    (frame, options), folder = problem, tmp_path_factory.mktemp("same")
    fit, path = fitted(frame, options), folder / "data.csv"
    frame.to_csv(path, index=False)
    tables = frame.convert_dtypes(), frame.astype(object), pl.DataFrame(frame.to_dict("list")), path
    columns = {k: frame[v].tolist() if v in frame and k != "family" else v for k, v in options.items()}
    data = columns.pop("column")
    others = [*(fitted(table, options) for table in tables), lb.load(lb.save(fit, folder / "fit.json"))]
    others.append(lb.fit(data, exog=frame[["z", "g"]].to_dict("list"), **columns))
    roles = {key: value for key, value in options.items() if key != "family"}
    others.append(Workbench(frame, [options["family"]], exog=["z", "g"], **roles).result)
    assert all(answers(other).expected == answers(fit) for other in others)
    flags = [word for key, value in options.items() for word in ("--" + key.replace("_", "-"), str(value))]
    assert main(["fit", str(path), *flags, "--exog", "z,g", "--interval", "wald", "-o", str(folder / "out.json")]) == 0
    assert json.loads((folder / "out.json").read_text())["llf"] == pytest.approx(fit.llf)
