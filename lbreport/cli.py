"""The command line. It imports nothing heavy until a command runs."""

import gc
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from .commands import progress
from .commands.parser import build_parser
from .commands.remedies import with_flags
from .errors import CrosscheckWarning, DataError, DataWarning, FitError, RUnavailableError
from .typography import decoded

#: Exit status for each kind of error. R contradicting a fit also gives 1.
_STATUS = {FitError: 1, DataError: 2, RUnavailableError: 3}
_PATHS = ("data", "datasets", "stress", "table", "output", "templates", "checkpoint")


@contextmanager
def _loading(is_own_process: bool) -> Iterator[None]:
    """Imports make no garbage, yet searching them for it takes a tenth of a command's time, and more at its exit."""
    if is_own_process:
        gc.disable()
    try:
        yield
    finally:
        if is_own_process:
            gc.freeze()
            gc.enable()


def main(argv: Sequence[str] | None = None) -> int:
    parser = build_parser()
    args = parser.parse_args(argv)
    if args.command is None:
        parser.print_help()
        return 2
    for name, value in vars(args).items():
        # A path must keep its bytes to be opened.
        if name not in _PATHS and isinstance(value, (str, list)):
            setattr(args, name, decoded(value) if isinstance(value, str) else list(map(decoded, value)))
    args.given = {name for name, value in vars(args).items() if value != args.default_of(name)}
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(), progress.shown(args.command != "app" and getattr(args, "data", "") != "-"):
            # The output itself carries these.
            warnings.simplefilter("ignore", DataWarning)
            warnings.simplefilter("ignore", CrosscheckWarning)
            module, function = args.handler
            with _loading(argv is None):
                command = getattr(import_module(f".commands.{module}", __package__), function)
                if args.command == "report":
                    import_module(".reporting", __package__)
            status = command(args)
            sys.stdout.flush()
            return int(status or 0)
    except (DataError, FitError, RUnavailableError) as error:
        print(f"lbreport: {with_flags([error])[0]}", file=sys.stderr)
        return next(status for kind, status in _STATUS.items() if isinstance(error, kind))
    except KeyboardInterrupt:
        print("lbreport: interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except MemoryError:
        print("lbreport: out of memory. Use fewer values, replicates or workers.", file=sys.stderr)
        return 70
    except Exception as error:
        if os.environ.get("LBREPORT_DEBUG"):
            raise
        print(
            f"lbreport: unexpected {type(error).__name__}: {error}. Set LBREPORT_DEBUG=1 for details to report.",
            file=sys.stderr,
        )
        return 70
