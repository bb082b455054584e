"""Outside programs and data. What is missing skips a test on a laptop, and fails it in CI."""

import io
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]
PRINTED = ROOT / "notebooks" / "printed"


#: The marker that a test must have to use each program, and the markers of the test now running.
MARKERS = {"Rscript": "r", "chromium": "browser", "pdflatex": "slow", "soffice": "slow"}
current_markers = set()


def with_r_if(needed, *values, **options):
    """A test's parameters, marked if this case needs R."""
    return pytest.param(*values, marks=[pytest.mark.r] if needed else [], **options)


def require(found, what):
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is missing")
    return found


def program(*names):
    marker = MARKERS.get(names[0])
    if marker and marker not in current_markers:
        pytest.fail(f"This test needs {names[0]}, which `make check` must do without. Mark it pytest.mark.{marker}.")
    return require(next(filter(None, map(shutil.which, names)), None), names[0])


def public_data(name):
    """These files are under licences that keep them out of the repository."""
    path = ROOT.parent / "shared" / "data" / "public" / name
    require(path.exists(), f"../shared/data/public/{name}")
    return path


def run_r(code, cwd=None):
    """What the code prints."""
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "script.R")
        script.write_text(f"options(digits = 15)\n{code}\n", encoding="utf-8")
        done = subprocess.run([program("Rscript"), "--vanilla", script], capture_output=True, text=True, cwd=cwd)
    assert done.returncode == 0, done.stderr
    return done.stdout


def r_numbers(code, cwd=None):
    return np.array(run_r(code, cwd).replace("NA", "nan").split(), float)


def r_vector(values):
    return "c(" + ", ".join("NA" if np.isnan(v) else repr(float(v)).replace("inf", "Inf") for v in values) + ")"


def r_frame(expression):
    return pd.read_csv(io.StringIO(run_r(f"write.csv({expression}, row.names = FALSE)")))


def resaved(path, suffix):
    """By LibreOffice, which works out every formula."""
    profile, folder = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}", path.parent / "saved"
    command = [program("soffice"), profile, "--headless", "--convert-to", suffix, "--outdir", folder, path]
    subprocess.run(command, check=True, capture_output=True)
    return folder / f"{path.stem}.{suffix}"
