"""Install the lowest versions that pyproject.toml allows into this environment, and run the README and the readers."""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def run(*arguments: str, folder: str | Path = ROOT) -> None:
    subprocess.run([sys.executable, *arguments], check=True, cwd=folder)


project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
pins = [line.replace(">=", "==") for line in (*project["dependencies"], *extras["formats"], *extras["app"])]
run("-m", "pip", "install", "--quiet", "--prefer-binary", "-e", ".", *pins, "pytest", "hypothesis", "polars")

readme = (ROOT / "README.md").read_text("utf-8")
with tempfile.TemporaryDirectory() as scratch:
    shutil.copytree(ROOT / "docs", Path(scratch, "docs"))
    # The app would serve until it was stopped.
    for command in re.findall(r"^lbreport ((?:compare|fit|report) .*)", readme, re.MULTILINE):
        run("-m", "lbreport", *shlex.split(command, comments=True), folder=scratch)
    run("-c", "\n".join(re.findall(r"```python\n(.*?)```", readme, re.DOTALL)), folder=scratch)
# Old libraries warn of what newer ones under them have deprecated.
run("-m", "pytest", "-q", "-W", "ignore::DeprecationWarning", "-m", "not r", "tests/data")
