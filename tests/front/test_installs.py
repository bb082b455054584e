"""The package as users get it, run outside the checkout. Its dependencies come from this environment."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest
from support.tools import ROOT, program

CHECK = """
import importlib.util, lbreport.templates, lbreport.widgets
assert all("installed" in module.__file__ for module in (lbreport, lbreport.widgets, lbreport.templates))
assert not importlib.util.find_spec("widgets") and not importlib.util.find_spec("templates")
lbreport.widgets.App()
assert "lifetime_families" in lbreport.r_functions("mirra")
from lbreport.cli import main
raise SystemExit(main(["report", "windshield", "-f", "gamma,weibull", "--no-r", "--n-boot", "19", "-o", "report.pdf"]))
"""


@pytest.mark.parametrize("route", ["wheel", "git"])
@pytest.mark.slow
def test_an_install_runs_the_main_job(route, tmp_path):
    source, pip = tmp_path / "source", [sys.executable, "-m", "pip", "--quiet"]
    for name in ("lbreport", "widgets", "templates"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    if route == "wheel":
        subprocess.check_call([sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, source])
        (target,) = tmp_path.glob("*.whl")
    else:
        git = [program("git"), "-C", source, "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for arguments in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test", "--no-gpg-sign"]):
            subprocess.check_call([*git, *arguments])
        target = f"git+{source.as_uri()}"
    offline = ["--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.check_call([*pip, "install", *offline, "--target", tmp_path / "installed", target])
    shutil.rmtree(source)
    # -S skips the .pth file through which the editable install would supply anything missing.
    paths = os.pathsep.join([str(tmp_path / "installed"), sysconfig.get_path("purelib")])
    subprocess.check_call([sys.executable, "-S", "-c", CHECK], cwd=tmp_path, env=os.environ | {"PYTHONPATH": paths})
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
