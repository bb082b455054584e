"""Files written by R itself, and objects from a running R."""

import pytest
from support.tools import program, r_numbers, run_r

import lbreport as lb
from lbreport.rbridge import engines

SETUP = "library(survival); t <- c(30, 55, 80, 130, 90, 44); e <- c(1, 1, 0, 1, 0, 1)\n"
SURVS = {
    "right": "Surv(t, e)",
    "left": "Surv(t, e, type = 'left')",
    "interval": "Surv(t, t + 20, c(1, 3, 0, 2, 3, 1), type = 'interval')",
    "interval2": "Surv(c(NA, t[-1]), c(35, 70, NA, 130, 120, 44), type = 'interval2')",
}


@pytest.mark.parametrize("kind", SURVS)
@pytest.mark.r
def test_every_surv_gives_survregs_fit(kind, tmp_path):
    code = f"s <- {SURVS[kind]}; saveRDS(s, 's.rds'); d <- data.frame(id = 1:6); d$y <- s; saveRDS(d, 'd.rds')"
    expected = r_numbers(f"{SETUP}{code}\nf <- survreg(s ~ 1); cat(1 / f$scale, exp(coef(f)))", tmp_path)
    live = engines.load_rpy2().evalr(f"local({{{SETUP}{SURVS[kind]}}})")
    for source in (tmp_path / "s.rds", tmp_path / "d.rds", live):
        assert lb.fit(source, "weibull").params.tolist() == pytest.approx(expected, rel=1e-6)


@pytest.mark.r
def test_counting_and_multi_state_survs(tmp_path):
    states = "factor(c(1, 2, 0, 1, 0, 2), 0:2, c('none', 'wear', 'crack'))"
    run_r(f"{SETUP}saveRDS(Surv(t / 2, t, e), 'c.rds'); saveRDS(Surv(t, {states}), 'm.rds')", tmp_path)
    counting = lb.read_sample(tmp_path / "c.rds")
    assert (counting.entry * 2).tolist() == counting.values.tolist() and counting.n_ended == 4
    assert [lb.read_sample(tmp_path / "m.rds", failure=f).n_ended for f in (None, "wear")] == [4, 2]
    with pytest.raises(lb.DataError, match="already says"):
        lb.read_sample(tmp_path / "c.rds", left="start", entry=1.5)


@pytest.mark.r
def test_columns_of_every_class(tmp_path):
    run_r(
        f"""{SETUP}d <- data.frame(began = as.Date("2020-01-01"), hours = as.difftime(t, units = "hours"))
        d$ended <- d$began + t; d$z <- scale(t); d$parts <- as.list(t)
        d$on <- as.POSIXct("2020-03-28", tz = "Europe/Berlin"); d$off <- d$on + 3600 * t; d$lt <- as.POSIXlt(d$ended)
        d$big <- structure(readBin(writeBin(as.integer(rbind(t, 0)), raw()), "double", 6), class = "integer64")
        d$coded <- structure(c(t[-6], 999), na_values = 999, class = c("haven_labelled_spss", "haven_labelled"))
        helper <- function(x) x + 1; model <- lm(t ~ e); set.seed(1); rm(t, e); save.image("all.RData")""",
        tmp_path,
    )
    path, t = tmp_path / "all.RData", [30, 55, 80, 130, 90, 44]
    for options in (
        {"start": "began", "end": "ended"},
        {"start": "began", "end": "lt"},
        {"start": "on", "end": "off", "unit": "hours"},
        {"column": "hours", "exog": "z"},
        {"column": "big"},
    ):
        assert lb.read_sample(path, **options).values.tolist() == t
    assert lb.read_sample(path, "coded").values.tolist() == t[:-1]
    for name in ("ended", "off"):
        with pytest.raises(lb.DataError, match="holds dates.*start="):
            lb.read_sample(path, name)


@pytest.mark.r
def test_a_data_frame_from_a_running_r():
    program("Rscript")
    lung = engines.load_rpy2().evalr("survival::lung")
    assert lb.fit(lung, "weibull", column="time", event="status").llf == pytest.approx(-1153.8512, abs=1e-4)
