"""A PostgreSQL server of the test's own."""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import psycopg
import pytest

from tests.support.daemon import Daemon

PASSWORD = "database-password-of-the-test"


def _programs() -> Path:
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    if found is None:
        pytest.skip("PostgreSQL is not installed")
    return Path(found).parent


class Postgres(Daemon):
    deadly_signal = signal.SIGQUIT
    """Ends every process of the server at once. The next start is a crash recovery."""

    def __init__(self) -> None:
        programs = _programs()
        # Not under the test's own folder: PostgreSQL refuses root, and no other user may enter it.
        self._folder = Path(tempfile.mkdtemp(prefix="soilbench-postgres-"))
        super().__init__(self._folder / "postgres.log")
        self.options = {"cwd": self._folder}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            os.chown(self._folder, nobody.pw_uid, nobody.pw_gid)
            self.options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        self.password_file = self._folder / "password"
        self.password_file.write_text(PASSWORD)
        self.password_file.chmod(0o644)
        create = "-D data -U soilbench -A scram-sha-256 --pwfile password -E UTF8 --locale C -N"
        initdb = [str(programs / "initdb"), *create.split()]
        subprocess.run(initdb, check=True, capture_output=True, **self.options)
        serve = f"-D data -h 127.0.0.1 -p {self.port} -c unix_socket_directories="
        self.command = [str(programs / "postgres"), *serve.split()]
        self.database = "postgres"

    def connect(self) -> psycopg.Connection[tuple[Any, ...]]:
        return psycopg.connect(
            host="127.0.0.1",
            port=self.port,
            dbname=self.database,
            user="soilbench",
            password=PASSWORD,
            autocommit=True,
        )

    def rows(self, query: str) -> list[tuple[Any, ...]]:
        with self.connect() as db:
            cursor = db.execute(query)
            return cursor.fetchall() if cursor.description else []

    def answers(self) -> bool:
        try:
            return bool(self.rows("SELECT 1"))
        except psycopg.OperationalError:
            return False

    def toml(self) -> str:
        return (
            f'\n[database]\nhost = "127.0.0.1"\nport = {self.port}\nname = "{self.database}"\n'
            f'password = {{ file = "{self.password_file}" }}\n'
        )

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        shutil.rmtree(self._folder, ignore_errors=True)
