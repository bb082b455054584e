import numpy as np
import pandas as pd
import pytest
from support.formulas import example
from support.tools import program, r_numbers, r_vector

import lbreport as lb

pytestmark = pytest.mark.r

X = lb.datasets.load("windshield")


def test_the_script_repeats_the_analysis_in_base_r(tmp_path):
    values = pd.Series(X, name='"); file.create("ran"); cat("\\\n\u00e9')
    ranked = lb.compare(values, ["lb_mirra", "weibull", "darna", "sujatha2"], event=X < 4.4)
    lb.r_script(ranked, tmp_path / "analysis.R")
    theirs = r_numbers('out <- capture.output(source("analysis.R")); cat(comparison$llf, comparison$aic)', tmp_path)
    assert theirs == pytest.approx(ranked.table[["llf", "aic"]].to_numpy().T.ravel(), abs=1e-4)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("root", lb.families(biased=False))
def test_d_p_q_and_r_functions(root):
    names = [name for name in lb.families() if lb.family(name).root.name == root]
    code, ours = [lb.r_functions(names), "set.seed(1)"], []
    for name in names:
        d, params = lb.family(name)(*example(name)), ", ".join(map(repr, map(float, example(name))))
        x = d.ppf([1e-4, 0.3, 0.999])
        code.append(f"""x <- {r_vector(x)}
            cat(d{name}(x, {params}), p{name}(x, {params}), p{name}(x, {params}, lower.tail = FALSE, log.p = TRUE),
                q{name}(c(1e-4, 0.3, 0.999), {params}), "")
            stopifnot(ks.test(r{name}(40, {params}), p{name}, {params})$p.value > 1e-4)""")
        ours += [d.pdf(x), d.cdf(x), d.logsf(x), x]
    assert r_numbers("\n".join(code)) == pytest.approx(np.concatenate(ours), rel=1e-6, abs=0)


@pytest.mark.parametrize("name", ["lb_mirra", "ab_weibull", "weighted_ailamujia", "lb_inverse_gaussian"])
def test_fitdistrplus_accepts_them(name):
    result = lb.fit(X, name)
    start = ", ".join(f"{key} = {1.2 * value}" for key, value in result.params.items())
    (llf,) = r_numbers(f"""{lb.r_functions(name)}
        library(fitdistrplus)
        withCallingHandlers(
          cat(fitdist({r_vector(X)}, "{name}", start = list({start}), control = list(reltol = 1e-12))$loglik),
          warning = function(w) if (grepl("function should", conditionMessage(w))) stop(w)
        )""")
    assert llf == pytest.approx(result.llf, abs=1e-5)


def test_results_become_r_data_frames():
    program("Rscript")
    ranked = lb.compare(X, ["gamma", "weibull", "ab_inverse_rayleigh"])
    frame = lb.to_r(ranked)
    assert list(frame.rclass) == ["data.frame"]
    assert list(frame.rx2("family")) == list(ranked.table.index)
    assert list(frame.rx2("aic")) == pytest.approx(ranked.table["aic"].tolist(), nan_ok=True)
    assert list(lb.to_r(ranked.best).rx2("se")) == ranked.best.bse.tolist()
