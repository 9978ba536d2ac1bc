"""The lab's PostgreSQL server. Its URL is in the settings, and its password in the system's credential store."""

import urllib.parse
from typing import NamedTuple

import sqlalchemy as sql

from app.records._store import Store
from app.settings import change_settings, read_settings
from budgets.errors import InputError
from resources.language import _

__all__ = ["Server", "configured_server", "keep_password", "parse_server", "remember_server", "server_store"]

_SERVICE = "Icepoint"
_SECRETS = ("password", "sslpassword")
# A server that has gone is noticed within half a minute, and a bench that has gone does not block the others.
_PATIENCE = {
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "25000",
    "options": "-c lock_timeout=150s -c idle_in_transaction_session_timeout=120s",
    "client_encoding": "utf8",
}


class Server(NamedTuple):
    """How to reach a database."""

    url: str
    """Without the password."""
    password: str

    def __repr__(self) -> str:
        return self.url


def parse_server(text: str, password: str = "") -> Server:
    """Take a URL apart. No message repeats it, since a password may be anywhere in a wrong one."""
    try:
        parts = urllib.parse.urlsplit(text.strip())
        usable = parts.scheme in ("postgresql", "postgres") and parts.hostname and parts.port != 0 and parts.path[1:]
    except ValueError:
        usable = False
    if not usable or parts.fragment or "@" in parts.path + parts.query:
        raise InputError(
            _("The server's URL must look like postgresql://user@host:5432/database. Leave the password out of it")
        )
    options = dict(urllib.parse.parse_qsl(parts.query))
    password = password or urllib.parse.unquote(parts.password or "") or options.get("password", "")
    place = f"{parts.username}@" * bool(parts.username) + parts.netloc.rpartition("@")[2]
    query = urllib.parse.urlencode({key: value for key, value in options.items() if key not in _SECRETS})
    return Server(urllib.parse.urlunsplit(("postgresql", place, parts.path, query, "")), password)


def configured_server() -> Server | None:
    """Return the server in the settings. A password that was typed into them moves to the credential store."""
    text = str(read_settings().get("database", ""))
    if not text:
        return None
    server = parse_server(text)
    if server.password:
        remember_server(server)
    return server


def remember_server(server: Server) -> None:
    """Make a server this computer's database."""
    if server.password:
        keep_password(server)
    change_settings(database=server.url)


def keep_password(server: Server) -> None:
    """Put the password into the system's credential store, or refuse."""
    _require_extra()
    import keyring

    try:
        keyring.set_password(_SERVICE, server.url, server.password)
    except (keyring.errors.KeyringError, OSError, RuntimeError):
        kept = False
    else:
        kept = _kept_password(server.url) == server.password
    if not kept:
        raise InputError(
            _(
                "This computer has no credential store that takes the password, and Icepoint keeps none in clear. "
                "Leave it out, also of the settings, and give it in the environment variable PGPASSWORD"
            )
        )


def server_store(server: Server) -> Store:
    """Return the store for a server, without contacting it yet."""
    _require_extra()
    url = sql.make_url(server.url).set(drivername="postgresql+psycopg")
    arguments = {key: value for key, value in _PATIENCE.items() if key not in url.query}
    if password := server.password or _kept_password(server.url):
        arguments["password"] = password
    engine = sql.create_engine(url, connect_args=arguments, pool_pre_ping=True, max_overflow=-1, hide_parameters=True)
    return Store(engine, server.url)


def _kept_password(url: str) -> str:
    import keyring

    try:
        return keyring.get_password(_SERVICE, url) or ""
    except (keyring.errors.KeyringError, OSError, RuntimeError):
        return ""


def _require_extra() -> None:
    try:
        import keyring  # noqa: F401
        import psycopg  # noqa: F401
    except ImportError:
        raise InputError(_("For a PostgreSQL server, install Icepoint with its extra: icepoint[postgres]")) from None
