"""Writing files so that a failure never leaves half of one."""

import os
import secrets
import shutil
from pathlib import Path

from .errors import DataError

PathLike = str | os.PathLike[str]


def check_writable(path: PathLike) -> Path:
    """Fail now, before long work, if the file could not be written later."""
    target = Path(path).expanduser()
    if target.is_dir():
        raise DataError(f"{path} is a folder. Give the name of a file.")
    if not target.parent.is_dir():
        raise DataError(f"Cannot write {path}: the folder {target.parent} does not exist. Create it first.")
    return target


def write(path: PathLike, content: str | bytes) -> Path:
    shown = check_writable(path)
    data = content.encode() if isinstance(content, str) else content
    target = shown.resolve()
    draft = target.with_name(f".lbreport-{secrets.token_hex(6)}.tmp")
    try:
        if shown.exists() and not shown.is_file():
            # A device or a pipe cannot be replaced, only written to.
            shown.write_bytes(data)
            return shown
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise DataError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error
    finally:
        if draft.exists():
            draft.unlink()
    return shown
