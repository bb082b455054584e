"""How much input is accepted. Each check runs before the work that it guards."""

from typing import IO

from ..errors import DataError

MAX_VALUES = 50_000_000
#: Of a file, or of its contents once decompressed.
MAX_BYTES = 2**30
_REMEDY = "Fit a random subset, or count repeated values and give the counts as weights."


def check_count(count: int, what: str = "The sample") -> None:
    if count > MAX_VALUES:
        raise DataError(f"{what} holds more than the limit of {MAX_VALUES:,} values. {_REMEDY}")


def check_bytes(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise DataError(f"{what} is larger than the limit of {MAX_BYTES / 2**20:,.0f} MiB. {_REMEDY}")


def read_limited(stream: IO[bytes], what: str) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(2**24):
        size += len(piece)
        check_bytes(size, what)
        pieces.append(piece)
    return b"".join(pieces)
