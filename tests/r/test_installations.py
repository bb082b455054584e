"""R as people have it set up."""

import os
import signal
import subprocess
import sys
import time

import pytest
from support.tools import program

from lbreport.rbridge import installation

pytestmark = pytest.mark.r
ENGINES = pytest.mark.parametrize("engine", ["rpy2", "rscript"])


def command(*words, cwd, engine, **environment):
    program("Rscript")
    settings = os.environ | {"LBREPORT_R_ENGINE": engine, **environment}
    return subprocess.run(
        [sys.executable, "-m", "lbreport", *words], cwd=cwd, env=settings, capture_output=True, text=True
    )


@ENGINES
def test_no_profile_is_read(engine, tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / ".Rprofile").write_text(f"file.create('{tmp_path}/ran'); cat('Hello\\n'); setwd('{tmp_path}/other')\n")
    (tmp_path / ".RData").write_text("damaged")
    done = command("report", "windshield", "-f", "gamma", "--sections", "r", "-o", "r.md", cwd=tmp_path, engine=engine)
    assert done.returncode == 0, done.stderr
    assert "nlminb" in (tmp_path / "r.md").read_text()
    assert not (tmp_path / "ran").exists() and not list((tmp_path / "other").iterdir())


@ENGINES
def test_the_c_locale_with_an_accented_temporary_folder(engine, tmp_path):
    (folder := tmp_path / "t\u00e9mp \u65e5").mkdir()
    done = command(
        "crosscheck", "windshield", "-f", "gamma", cwd=tmp_path, engine=engine, LC_ALL="C", TMPDIR=str(folder)
    )
    assert done.returncode == 0, done.stderr


@ENGINES
@pytest.mark.parametrize("work", ["x <- sum(runif(100))", "ask_python(1)"])
def test_ctrl_c_stops_r(engine, work, tmp_path):
    program("Rscript")
    script = f"""
from lbreport.rbridge import engines
from lbreport.rbridge.source import bundled
try:
    engines.run(bundled("exchange.R"), "file.create('begun'); repeat try({work})", {engine!r}, lambda values: 1.0)
except KeyboardInterrupt:
    engines.run("", "for (i in 1:20000) sqrt(i); file.create('again')", {engine!r})
"""
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=tmp_path, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        try:
            while not (tmp_path / "begun").exists() and process.poll() is None:
                time.sleep(0.05)
            process.send_signal(signal.SIGINT)
            assert process.wait(20) == 0 and (tmp_path / "again").exists()
        finally:
            process.kill()


def test_r_is_found_in_windows_usual_folders(tmp_path, monkeypatch):
    for version in ("4.9.1", "4.10.0"):
        (tmp_path / "R" / f"R-{version}" / "bin").mkdir(parents=True)
        (tmp_path / "R" / f"R-{version}" / "bin" / "Rscript.exe").touch()
    monkeypatch.setattr(os, "environ", {"PATH": str(tmp_path), "ProgramFiles": str(tmp_path)})
    assert installation.find_rscript() == str(tmp_path / "R" / "R-4.10.0" / "bin" / "Rscript.exe")


def test_the_rpy2_that_suits_each_r():
    assert installation.suitable_rpy2("R version 4.2.2 Patched (2022-11-10)").endswith("<3.6")
    assert installation.suitable_rpy2("R version 4.6.0") == "rpy2>=3.6.7"
