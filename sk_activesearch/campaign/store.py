"""The SQLite file of a campaign: named blobs and a log of events, each with a checksum."""

import os
import sqlite3
import threading
import uuid
import weakref
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path

from sk_activesearch.campaign.ledger import Event

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"SKAS")
_LOCK_SECONDS = 120.0
_PART_BYTES = 2**26  # SQLite refuses a value of over a gigabyte.

_SCHEMA = (
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
    "CREATE TABLE blobs (name TEXT, part INTEGER, checksum INTEGER, data BLOB,"
    " PRIMARY KEY (name, part))",
    "CREATE TABLE events (number INTEGER PRIMARY KEY, time TEXT, action TEXT, item INTEGER,"
    " label INTEGER, score REAL, checksum INTEGER)",
)


class CampaignFileError(OSError):
    """A campaign's file cannot be used: it is damaged, too new, locked, or its disk is full."""


class DamageError(Exception):
    """Raised inside a transaction for content that fails a check."""


class Transaction:
    """Reads and writes that take effect together, or not at all."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.execute = connection.execute

    def get(self, name: str) -> bytes:
        query = "SELECT checksum, data FROM blobs WHERE name = ? ORDER BY part"
        parts = self.execute(query, [name]).fetchall()
        if not parts or any(not isinstance(d, bytes) or zlib.crc32(d) != c for c, d in parts):
            raise DamageError(f"the checksum of {name!r} is wrong")
        return b"".join(data for _, data in parts)

    def put(self, name: str, content: bytes) -> None:
        self.delete(name)
        for part, start in enumerate(range(0, len(content), _PART_BYTES)):
            data = memoryview(content)[start : start + _PART_BYTES]
            row = (name, part, zlib.crc32(data), data)
            self.execute("INSERT INTO blobs VALUES (?, ?, ?, ?)", row)

    def delete(self, name: str) -> None:
        self.execute("DELETE FROM blobs WHERE name = ?", [name])

    def names(self, prefix: str) -> list[str]:
        rows = self.execute("SELECT DISTINCT name FROM blobs WHERE name GLOB ?", [f"{prefix}*"])
        return [name for (name,) in rows]

    def events_after(self, count: int) -> list[Event]:
        rows = self.execute("SELECT * FROM events WHERE number > ? ORDER BY number", [count])
        events = []
        for number, (_, *fields, checksum) in enumerate(rows, count + 1):
            events.append(Event(*fields))
            if _checksum(number, events[-1]) != checksum:
                raise DamageError(f"the checksum of event {number} is wrong")
        return events

    def append(self, events: Iterable[Event]) -> None:
        (count,) = self.execute("SELECT coalesce(max(number), 0) FROM events").fetchone()
        for number, event in enumerate(events, count + 1):
            row = (number, *event, _checksum(number, event))
            self.execute("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?)", row)


class Store:
    """A campaign's database. A file is open only during a transaction, so nothing needs closing."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self._identity: bytes | None = None
        self.lock = threading.RLock()
        if path is None:
            self._memory = sqlite3.connect(
                ":memory:", isolation_level=None, check_same_thread=False
            )
            weakref.finalize(self, self._memory.close)

    @contextmanager
    def creating(self) -> Iterator[Transaction]:
        """Make the database, which must not exist. After an error, no file is left."""
        if self.path is not None:
            self.path.touch(exist_ok=False)
        try:
            with self._begin(write=True) as transaction:
                for statement in _SCHEMA:
                    transaction.execute(statement)
                transaction.put("identity", uuid.uuid4().hex.encode())
                yield transaction
        except BaseException:
            if self.path is not None:
                self.path.unlink()
                Path(f"{self.path}-journal").unlink(missing_ok=True)
            raise

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[Transaction]:
        """Read a consistent state or, with ``write``, keep other writers out until it is saved."""
        with self._begin(write) as transaction:
            if self._identity is None:
                self._check_format(transaction)
                self._identity = transaction.get("identity")
            elif self._identity != transaction.get("identity"):
                raise CampaignFileError(f"{self.path} is now another campaign. Open it again.")
            yield transaction

    @contextmanager
    def _begin(self, write: bool) -> Iterator[Transaction]:
        try:
            with (
                self.lock,
                nullcontext(self._memory) if self.path is None else _connect(self.path) as database,
                database,
            ):
                database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                yield Transaction(database)
        except (sqlite3.DatabaseError, DamageError, UnicodeDecodeError) as error:
            raise CampaignFileError(f"{self.path} {_explain(error)}") from error

    def _check_format(self, transaction: Transaction) -> None:
        (application,) = transaction.execute("PRAGMA application_id").fetchone()
        (version,) = transaction.execute("PRAGMA user_version").fetchone()
        if application != _APPLICATION_ID:
            raise CampaignFileError(f"{self.path} {_NOT_A_CAMPAIGN}")
        if version > FORMAT_VERSION:
            raise CampaignFileError(
                f"{self.path} has format {version}, and this release reads up to {FORMAT_VERSION}. "
                "Upgrade sk-activesearch."
            )
        (verdict,) = transaction.execute("PRAGMA quick_check(1)").fetchone()
        if verdict != "ok":
            raise DamageError(verdict.splitlines()[-1])


_NOT_A_CAMPAIGN = "is not a campaign file, or is empty or damaged. Check the name, or use a backup."


@contextmanager
def _connect(path: Path) -> Iterator[sqlite3.Connection]:
    if not os.path.isfile(path):
        raise FileNotFoundError(f"There is no campaign at {path}. Check the name, or start one.")
    address = f"{path.as_uri()}?mode=rw"
    with closing(sqlite3.connect(address, _LOCK_SECONDS, isolation_level=None, uri=True)) as file:
        # A rollback journal keeps a campaign in one file; EXTRA also syncs the journal's removal.
        file.execute("PRAGMA synchronous = EXTRA")
        file.execute("PRAGMA fullfsync = ON")
        yield file


def _checksum(number: int, event: Event) -> int:
    return zlib.crc32(repr((number, *event)).encode())


def _explain(error: Exception) -> str:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    intact = "This change was not saved, and all earlier labels are safe."
    if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
        return f"cannot be written: the disk is full or failing. {intact} Free space and try again."
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return f"is locked by another program. {intact} Close that program and try again."
    if code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM):
        return f"cannot be written. {intact} Check the permissions and free space of its folder."
    if code == sqlite3.SQLITE_NOTADB:
        return _NOT_A_CAMPAIGN
    return f"is damaged ({error}), and was left as it is. Use a backup, or import an export."
