import contextlib
import importlib.util
import os
import sqlite3

import pytest

from app.records import open_database, use_server
from app.settings import change_settings
from tests.app.records.postgres import Postgres, find_programs
from tests.conftest import need


@pytest.fixture(scope="session")
def postgres():
    need(all(map(importlib.util.find_spec, ("psycopg", "keyring"))), "needs the extra `postgres`")
    need(find_programs(), "needs PostgreSQL (initdb, pg_ctl), which is not installed")
    server = Postgres(find_programs())
    try:
        server.set_up()
        yield server
    finally:
        server.tear_down()


@pytest.fixture
def credentials(postgres, monkeypatch):
    """A credential store in memory, in place of the computer's own."""
    import keyring

    kept = {}
    monkeypatch.setattr(keyring, "set_password", lambda service, name, secret: kept.update({name: secret}))
    monkeypatch.setattr(keyring, "get_password", lambda service, name: kept.get(name))
    for name in [name for name in os.environ if name.startswith("PG")]:
        monkeypatch.delenv(name)
    return kept


class Benches:
    """Opens one lab's database as often as a test likes. On a server each bench has a data folder of its own."""

    def __init__(self, home, monkeypatch, server=None):
        self.home, self.server, self._monkeypatch, self._open = home, server, monkeypatch, []
        if server:
            self.name = server.new_database()
            use_server(server.url(self.name))

    def open(self, bench=""):
        with self._monkeypatch.context() as patch:
            if bench and self.server:
                patch.setenv("ICEPOINT_HOME", str(self.home / bench))
                change_settings(database=self.server.url(self.name, with_password=False))
            self._open.append(open_database())
        self._open[-1].technician = bench
        return self._open[-1]

    def execute(self, statement):
        """Go round Icepoint, as someone with a database tool would."""
        if self.server:
            return self.server.execute(self.name, statement)
        with contextlib.closing(sqlite3.connect(self.home / "icepoint.sqlite", isolation_level=None)) as connection:
            return connection.execute(statement).fetchall()

    def close(self):
        while self._open:
            self._open.pop().close()


@pytest.fixture
def on_file(home, monkeypatch):
    with contextlib.closing(Benches(home, monkeypatch)) as benches:
        yield benches


@pytest.fixture
def on_server(home, monkeypatch, postgres, credentials):
    with contextlib.closing(Benches(home, monkeypatch, postgres)) as benches:
        yield benches


@pytest.fixture(params=["on_file", "on_server"])
def benches(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def database(benches):
    return benches.open()
