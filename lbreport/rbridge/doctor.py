"""What this installation can do."""

import platform
import subprocess
from importlib import metadata

from .. import __version__
from ..errors import RUnavailableError
from . import engines

_PACKAGES = ("numpy", "scipy", "pandas", "statsmodels", "matplotlib", "ipywidgets")
_EXTRAS = {"voila": "app", "jupyterlab": "lab", "distributed": "dask"}


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def diagnose() -> dict[str, str]:
    found = {"lbreport": __version__, "Python": platform.python_version()}
    found |= {name: _version(name) or "missing; reinstall lbreport" for name in _PACKAGES}
    found |= {
        name: _version(name) or f"not installed (optional: the '{extra}' extra)" for name, extra in _EXTRAS.items()
    }
    rscript = engines.find_rscript()
    found["R"] = f"not found. {engines.HOW_TO_GET_R}"
    works = False
    if rscript:
        try:
            answer = subprocess.run(
                [rscript, "--vanilla", "-e", "cat(R.version.string)"],
                capture_output=True,
                text=True,
                timeout=60,
                check=True,
            )
            found["R"], works = f"{answer.stdout.strip()} at {rscript}", True
        except (OSError, subprocess.SubprocessError) as error:
            found["R"] = f"{rscript} does not run ({error}). {engines.HOW_TO_GET_R}"
    try:
        engines.load_rpy2()
        found["rpy2"] = _version("rpy2") or "works"
    except RUnavailableError as error:
        found["rpy2"] = str(error) if rscript else "needs R"
    found["R check"] = f"runs through {engines.choose_engine()}" if works else "unavailable; everything else works"
    return found
