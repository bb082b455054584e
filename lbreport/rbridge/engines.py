"""Running R code: inside this process through rpy2, or through Rscript."""

import os
import shutil
import subprocess
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import DataError, RUnavailableError, require_choice

HOW_TO_GET_R = (
    "Install R (Debian or Ubuntu: apt-get install r-base-core; macOS: brew install r; "
    "Windows: winget install RProject.R) and put Rscript on the PATH, or set R_HOME. "
    "rpy2 is optional. `lbreport doctor` shows what was found."
)
#: Returns the log-likelihood at a vector of parameters.
Callback = Callable[[Sequence[float]], float]
#: R has one thread, and widgets call from several.
R_LOCK = threading.RLock()


def find_rscript() -> str | None:
    home = os.environ.get("R_HOME")
    return (home and shutil.which("Rscript", path=str(Path(home, "bin")))) or shutil.which("Rscript")


@contextmanager
def library_path_kept() -> Iterator[None]:
    """R puts the system's libraries first, which can break every program started later, Python's workers included."""
    before = os.environ.get("LD_LIBRARY_PATH")
    try:
        yield
    finally:
        if before is None:
            os.environ.pop("LD_LIBRARY_PATH", None)
        else:
            os.environ["LD_LIBRARY_PATH"] = before


def load_rpy2() -> Any:
    """rpy2's low-level interface, started. It has no conversion rules, so any thread can use it."""
    if find_rscript() is None:
        raise RUnavailableError(f"R was not found. {HOW_TO_GET_R}")
    try:
        with R_LOCK, warnings.catch_warnings(), library_path_kept():
            # It warns when started outside the main thread, and about variables that R redefines.
            warnings.filterwarnings("ignore", module="rpy2")
            from rpy2 import rinterface
            from rpy2.rinterface_lib import embedded

            # initr is slow even when R has already started.
            if not embedded.isready():
                rinterface.initr()
    except Exception as error:
        problem = (
            "is not installed"
            if isinstance(error, ModuleNotFoundError)
            else f"will not start ({str(error).strip()[:200]})"
        )
        raise RUnavailableError(
            f"rpy2 {problem}. Install the 'r' extra of lbreport; rpy2 3.5 works with R 4.2, while 3.6 needs a later R."
        ) from error
    return rinterface


def choose_engine(engine: str | None = None) -> str:
    """rpy2 if it starts, and otherwise Rscript. LBREPORT_R_ENGINE overrides that."""
    engine = (engine or os.environ.get("LBREPORT_R_ENGINE") or "auto").lower()
    require_choice("R engine", engine, ("auto", "rpy2", "rscript"))
    if find_rscript() is None:
        raise RUnavailableError(f"R was not found. {HOW_TO_GET_R}")
    if engine != "rscript":
        try:
            load_rpy2()
        except RUnavailableError:
            if engine == "rpy2":
                raise
        else:
            return "rpy2"
    return "Rscript"


def run(definitions: str, call: str, engine: str, callback: Callback | None = None) -> None:
    """Run both pieces of code. In `call`, `ask_python` is the callback or NULL."""
    if engine == "rpy2":
        failure = _embedded(f"{definitions}\n{call}", callback)
    else:
        failure = _external(
            f"{definitions}\nask_python <- {'ask_through_pipe()' if callback else 'NULL'}\n{call}", callback
        )
    if failure:
        raise DataError(
            f"R stopped with an error: {failure.strip()[-600:]} If the family has an r_density, check that code."
        )


def _embedded(code: str, callback: Callback | None) -> str:
    r = load_rpy2()
    runner = """function(code, ask_python) tryCatch({
        place <- new.env(parent = as.environment("package:stats"))
        place$ask_python <- ask_python
        eval(parse(text = code), place)
        ""
    }, error = conditionMessage)"""
    with R_LOCK:
        ask = r.NULL if callback is None else r.rternalize(lambda values: r.FloatSexpVector([callback(list(values))]))
        return str(r.evalr(runner)(r.StrSexpVector([code]), ask)[0])


def _external(code: str, callback: Callback | None) -> str:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+", errors="replace") as errors:
        script = Path(folder, "check.R")
        script.write_text(code, encoding="utf-8")
        command = [str(find_rscript()), "--vanilla", str(script)]
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, text=True, errors="replace"
            )
        except OSError as error:
            raise RUnavailableError(f"Rscript would not start ({error}). {HOW_TO_GET_R}") from error
        with process:
            assert process.stdin is not None and process.stdout is not None
            try:
                for line in process.stdout:
                    if callback and line.startswith("lbreport?"):
                        answer = callback([float(word.replace("NA", "nan")) for word in line.split()[1:]])
                        print(repr(answer).replace("inf", "Inf").replace("nan", "NaN"), file=process.stdin, flush=True)
            except BaseException:
                process.kill()
                raise
        errors.seek(0)
        return (errors.read() or f"exit status {process.returncode}.") if process.returncode else ""
