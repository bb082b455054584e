"""The finished chunks of a study, in an SQLite file that survives the process being killed."""

import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any

import numpy as np

from ...atomic import PathLike, check_writable
from ...distributions.jets import Array
from ...errors import DataError
from ..replication import settle_seed

FORMAT_VERSION = 1


class Checkpoint:
    """Opens or creates the file. Without a `seed`, a resumed study takes the one it began with."""

    def __init__(self, path: PathLike, settings: Mapping[str, Any], seed: object) -> None:
        self.path = check_writable(path)
        described = json.dumps(settings, sort_keys=True)
        with self._connection() as database:
            tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
            if not tables:
                database.execute("BEGIN")
                database.execute("CREATE TABLE study (version INTEGER, settings TEXT, seed TEXT)")
                database.execute("CREATE TABLE chunks (place INTEGER PRIMARY KEY, size INTEGER, numbers BLOB)")
                database.execute(
                    "INSERT INTO study VALUES (?, ?, ?)", (FORMAT_VERSION, described, str(settle_seed(seed)))
                )
            version, stored, stored_seed = database.execute("SELECT * FROM study").fetchone()
        if version > FORMAT_VERSION:
            raise DataError(f"{self.path} was written by a later lbreport. Upgrade to resume it.")
        self.seed = int(stored_seed)
        before = json.loads(stored)
        now = json.loads(described)
        changed = [key for key in now | before if before.get(key) != now.get(key)]
        changed += ["seed"] if seed is not None and settle_seed(seed) != self.seed else []
        if changed:
            raise DataError(
                f"{self.path} belongs to a study with another {', '.join(changed)}. Repeat the same "
                "settings to resume it, or name a new checkpoint file."
            )

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path)) as database, database:
                yield database
        except sqlite3.Error as error:
            raise DataError(f"{self.path} cannot be used as a checkpoint ({error}). Name a new file.") from error

    def finished(self) -> dict[int, Array]:
        with self._connection() as database:
            rows = database.execute("SELECT place, size, numbers FROM chunks")
            return {place: np.frombuffer(numbers, "<f8").reshape(size, -1) for place, size, numbers in rows}

    def store(self, place: int, rows: Array) -> None:
        with self._connection() as database:
            database.execute(
                "INSERT OR REPLACE INTO chunks VALUES (?, ?, ?)", (place, len(rows), rows.astype("<f8").tobytes())
            )
