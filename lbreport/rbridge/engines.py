"""Running R code: inside this process through rpy2, or through Rscript."""

import logging
import os
import queue
import shutil
import signal
import subprocess
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..errors import DataError, RUnavailableError, require_choice
from .installation import find_rscript

HOW_TO_GET_R = (
    "Install R (Debian or Ubuntu: apt-get install r-base-core; macOS: brew install r; "
    "Windows: winget install RProject.R) and put Rscript on the PATH, or set R_HOME. "
    "rpy2 is optional. `lbreport doctor` shows what was found."
)
#: Returns the log-likelihood at a vector of parameters.
Callback = Callable[[Sequence[float]], float]
#: R has one thread, and widgets call from several.
R_LOCK = threading.RLock()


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


@contextmanager
def _folder_kept() -> Iterator[None]:
    """R shares this process's working folder, and its code can move it."""
    before = os.getcwd()
    try:
        yield
    finally:
        os.chdir(before)


@contextmanager
def _starting_clean(rscript: str) -> Iterator[None]:
    """rpy2 also runs Rscript to learn R's settings, and no profile must be read there either."""
    settings = dict.fromkeys(("R_PROFILE", "R_PROFILE_USER"), os.devnull)
    if not shutil.which("R"):
        settings["R_HOME"] = os.environ.get("R_HOME") or str(Path(rscript).resolve().parents[1])
    before = {name: os.environ.get(name) for name in settings}
    os.environ.update(settings)
    try:
        with _folder_kept():
            yield
    finally:
        for name in ("R_PROFILE", "R_PROFILE_USER"):
            os.environ.pop(name) if before[name] is None else os.environ.update({name: str(before[name])})


def load_rpy2() -> Any:
    """rpy2's low-level interface, started. It has no conversion rules, so any thread can use it."""
    if (rscript := find_rscript()) is None:
        raise RUnavailableError(f"R was not found. {HOW_TO_GET_R}")
    # rpy2 logs each way of loading that fails, though another way, or Rscript, then serves.
    if not (loader := logging.getLogger("rpy2.rinterface_lib.openrlib")).level:
        loader.setLevel(logging.ERROR)
    try:
        with R_LOCK, warnings.catch_warnings(), library_path_kept(), _starting_clean(rscript):
            # It warns when started outside the main thread, and about variables that R redefines.
            warnings.filterwarnings("ignore", module="rpy2")
            from rpy2 import rinterface
            from rpy2.rinterface_lib import embedded

            # initr is slow even when R has already started.
            if not embedded.isready():
                embedded.set_initoptions(
                    ("rpy2", "--quiet", "--no-save", "--no-restore", "--no-init-file", "--no-site-file")
                )
                rinterface.initr()
    except Exception as error:
        problem = (
            "is not installed"
            if isinstance(error, ModuleNotFoundError)
            else f"will not start ({str(error).strip()[:200]})"
        )
        raise RUnavailableError(f"rpy2 {problem}. `lbreport doctor` names the version that suits your R.") from error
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


def run(definitions: str, call: str, engine: str, callback: Callback | None = None, lean: bool = False) -> None:
    """Run both pieces of code. In `call`, `ask_python` is the callback or NULL.

    `lean` code needs only the stats package, with which Rscript starts in half the time.
    """
    if engine == "rpy2":
        failure = _embedded(f"{definitions}\n{call}", callback)
    else:
        failure = _external(
            f"{definitions}\nask_python <- {'ask_through_pipe()' if callback else 'NULL'}\n{call}", callback, lean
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
    }, error = conditionMessage, interrupt = function(condition) "interrupted")"""
    raised: list[BaseException] = []

    def stop(error: BaseException) -> None:
        # An exception cannot pass through R, so R is told to stop and it is raised afterwards.
        from rpy2.rinterface_lib import openrlib

        raised.append(error)
        setattr(openrlib.rlib, "UserBreak" if os.name == "nt" else "R_interrupts_pending", 1)

    def ask(values: Any) -> Any:
        try:
            return r.FloatSexpVector([callback(list(values)) if callback and not raised else float("nan")])
        except BaseException as error:
            stop(error)
            return r.FloatSexpVector([float("nan")])

    with R_LOCK, _folder_kept(), _interrupts_to(stop):
        failure = str(r.evalr(runner)(r.StrSexpVector([code]), r.NULL if callback is None else r.rternalize(ask))[0])
        if raised:
            # An interrupt that R did not reach must not stop its next job.
            r.evalr("tryCatch(Sys.sleep(0.001), interrupt = function(condition) NULL)")
            raise raised[0]
    if failure == "interrupted":
        raise KeyboardInterrupt
    return failure


@contextmanager
def _interrupts_to(stop: Callable[[BaseException], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, lambda *_: stop(KeyboardInterrupt()))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before or signal.default_int_handler)


def path_in_r(path: str) -> str:
    """R code for a path. As bytes it needs no translating, which R cannot do in the C locale."""
    if os.name == "nt":
        return f"intToUtf8(c({', '.join(str(ord(letter)) for letter in path)}))"
    return f"rawToChar(as.raw(c({', '.join(map(str, os.fsencode(path)))})))"


def _lines(stream: Iterable[str]) -> Iterator[str]:
    """Read in another thread, because a blocked read can miss Ctrl-C: on Windows, or once polars is loaded."""
    lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()

    def read() -> None:
        with suppress(ValueError, OSError):
            for line in stream:
                lines.put(line)
        lines.put(None)

    threading.Thread(target=read, daemon=True).start()
    while True:
        with suppress(queue.Empty):
            if (line := lines.get(timeout=0.2)) is None:
                return
            yield line


def _external(code: str, callback: Callback | None, lean: bool) -> str:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+", errors="replace") as errors:
        script = Path(folder, "check.R")
        script.write_text(code, encoding="utf-8")
        packages = ["--default-packages=stats"] if lean else []
        command = [str(find_rscript()), "--vanilla", *packages, str(script)]
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, text=True, errors="replace"
            )
        except OSError as error:
            raise RUnavailableError(f"Rscript would not start ({error}). {HOW_TO_GET_R}") from error
        with process:
            assert process.stdin is not None and process.stdout is not None
            try:
                for line in _lines(process.stdout):
                    if callback and line.startswith("lbreport?"):
                        answer = callback([float(word.replace("NA", "nan")) for word in line.split()[1:]])
                        print(repr(answer).replace("inf", "Inf").replace("nan", "NaN"), file=process.stdin, flush=True)
            except BaseException:
                process.kill()
                raise
        errors.seek(0)
        return (errors.read() or f"exit status {process.returncode}.") if process.returncode else ""
