"""The data folder: its database file, its lock, and connections to it."""

import fcntl
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from acquisition.errors import StorageError

DATABASE = "soilbench.db"


@contextmanager
def locked(data_dir: Path) -> Iterator[None]:
    """Be the only writer. The kernel frees the lock however the process ends."""
    try:
        data_dir.mkdir(parents=True, exist_ok=True)
        lock = (data_dir / "soilbench.lock").open("a")
    except OSError as error:
        raise StorageError(
            f"Cannot use the data folder {data_dir}: {error.strerror}. "
            "Set bench.data_dir to a folder that this user may write."
        ) from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StorageError(
                f"Another soilbench service is using {data_dir}. "
                "Stop it, or give this one its own bench.data_dir."
            ) from None
        yield


def connect_reader(database: Path) -> sqlite3.Connection:
    if not database.exists():
        raise StorageError(f"There is no database at {database}. Start the service once first.")
    return _connect(f"{database.resolve().as_uri()}?mode=ro")


def connect_writer(database: Path) -> sqlite3.Connection:
    """Only while holding the lock: before 3.51.3, two writers can corrupt SQLite's WAL file."""
    db = _connect(database.resolve().as_uri())
    try:
        db.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
            "PRAGMA journal_size_limit = 16777216;"
        )
    except sqlite3.Error:
        db.close()
        raise
    return db


@contextmanager
def transaction(db: sqlite3.Connection) -> Iterator[None]:
    """All or nothing for a writer, and one consistent view for a reader."""
    db.execute("BEGIN")
    try:
        yield
        db.execute("COMMIT")
    finally:
        if db.in_transaction:
            db.execute("ROLLBACK")


def _connect(uri: str) -> sqlite3.Connection:
    db = sqlite3.connect(uri, uri=True, isolation_level=None, check_same_thread=False)
    db.row_factory = sqlite3.Row
    return db
