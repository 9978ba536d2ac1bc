"""A PostgreSQL server of the tests' own, in a temporary folder and on loopback only."""

import itertools
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
import urllib.parse
from pathlib import Path


def find_programs():
    """Return the folder that holds initdb and pg_ctl, or None."""
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    found = shutil.which("initdb") or shutil.which("initdb", path=os.pathsep.join(map(str, installed)))
    return found and Path(found).resolve().parent


class Postgres:
    def __init__(self, programs):
        self._programs, self._names = programs, itertools.count()
        self.folder = Path(tempfile.mkdtemp(prefix="icepoint-postgres-"))
        self.password = f"p@ss/wörd {secrets.token_hex(6)}"
        self._account = _unprivileged_account()
        (self.folder / "password").write_text(self.password, "utf-8")
        if self._account:
            for path in (self.folder, self.folder / "password"):
                os.chown(path, self._account["user"], self._account["group"])
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]

    def set_up(self):
        self._run("initdb", "-U", "lab", "-A", "scram-sha-256", "--pwfile=password", "-E", "UTF8", "--no-locale", "-N")
        settings = f"listen_addresses='127.0.0.1'\nport={self.port}\nunix_socket_directories=''\nfsync=off\n"
        with (self.folder / "data" / "postgresql.conf").open("a") as file:
            file.write(settings)
        self.start()

    def tear_down(self):
        if (self.folder / "data" / "postmaster.pid").exists():
            self.crash()
        shutil.rmtree(self.folder, ignore_errors=True)

    def start(self):
        self._run("pg_ctl", "start", "-w", "-l", "log")

    def crash(self):
        self._run("pg_ctl", "stop", "-w", "-m", "immediate")

    def url(self, name, *, with_password=True):
        password = f":{urllib.parse.quote(self.password, safe='')}" if with_password else ""
        return f"postgresql://lab{password}@127.0.0.1:{self.port}/{name}"

    def new_database(self, options=""):
        name = f"lab_{next(self._names)}"
        self.execute("postgres", f"CREATE DATABASE {name} {options}")
        return name

    def execute(self, name, statement):
        import psycopg

        with psycopg.connect(self.url(name), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def _run(self, program, *words):
        command = [self._programs / program, "-D", "data", *words]
        subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.DEVNULL, timeout=120, **self._account)


def _unprivileged_account():
    """PostgreSQL does not run as root."""
    if os.name != "posix" or os.geteuid():
        return {}
    import pwd

    accounts = {account.pw_name: account for account in pwd.getpwall()}
    account = accounts.get("postgres") or accounts["nobody"]
    return {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}
