"""Format 1: jobs, readings, certificates, register and trail."""

import uuid
from typing import Any

import sqlalchemy as sql
from alembic import op

__all__ = ["down_revision", "revision", "upgrade"]

revision = "1"
down_revision = None


def upgrade() -> None:
    """Make the tables."""
    settings = op.create_table("settings", _key("key"), *_columns(sql.Text, "content"))
    op.bulk_insert(settings, [{"key": "identity", "content": uuid.uuid4().hex}])
    op.create_table("copies", _key("digest"), *_columns(sql.LargeBinary, "content"))
    _make_jobs()
    _make_certificates()
    _make_register()
    _make_append_only("copies", "certificates", "trail")


def _make_jobs() -> None:
    op.create_table(
        "jobs",
        _key("uid"),
        *_columns(sql.String, "procedure"),
        *_columns(sql.Text, "title", "devices", "search"),
        *_columns(sql.Double, "created_s"),
        *_columns(sql.Double, "changed_s", index=True),
        *_columns(sql.Boolean, "frozen"),
        _refers("lab", "copies.digest"),
        *_columns(sql.Text, "content"),
    )
    op.create_table(
        "attempts",
        _key("id", sql.Integer),
        *_columns(sql.String, "uid", unique=True),
        _refers("job", "jobs.uid", index=True),
        *_columns(sql.String, "outcome", index=True),
        *_columns(sql.Text, "content"),
    )
    op.create_table(
        "scans",
        _refers("attempt", "attempts.uid", primary_key=True),
        _key("first_s", sql.Double),
        *_columns(sql.Double, "last_s"),
        *_columns(sql.LargeBinary, "times_s", "signals", "flags"),
    )
    op.create_table(
        "logs",
        _refers("job", "jobs.uid", primary_key=True),
        _key("channel"),
        *_columns(sql.Text, "origin"),
        *_columns(sql.String, "unit"),
        *_columns(sql.Double, "clock_offset_s"),
        *_columns(sql.LargeBinary, "times_s", "signals"),
    )
    op.create_table(
        "claims",
        _refers("job", "jobs.uid", primary_key=True),
        *_columns(sql.String, "bench", "token"),
        *_columns(sql.Text, "who"),
        *_columns(sql.Double, "seen_s"),
    )


def _make_certificates() -> None:
    op.create_table("numbers", _key("series"), *_columns(sql.Integer, "last"))
    op.create_table(
        "certificates",
        _key("id", sql.Integer),
        *_columns(sql.String, "issuer", "number", "device", "issued_on", "replaces"),
        _refers("job", "jobs.uid", index=True),
        *_columns(sql.Text, "reason"),
        _refers("data", "copies.digest"),
        *_columns(sql.LargeBinary, "pdf", "xml"),
        sql.UniqueConstraint("issuer", "number"),
    )


def _make_register() -> None:
    op.create_table(
        "entries",
        _key("uid"),
        *_columns(sql.String, "kind", index=True),
        *_columns(sql.Text, "identity", index=True),
        *_columns(sql.Boolean, "automatic"),
        *_columns(sql.Text, "search", "content"),
    )
    op.create_table(
        "mentions",
        _refers("job", "jobs.uid", primary_key=True),
        _key("part"),
        *_columns(sql.String, "entry", index=True),
    )
    op.create_table(
        "trail",
        _key("id", sql.Integer),
        *_columns(sql.String, "uid", unique=True),
        *_columns(sql.Double, "at_s"),
        *_columns(sql.String, "subject", index=True),
        *_columns(sql.String, "action"),
        *_columns(sql.Text, "who", "title", "search", "changes"),
    )


def _make_append_only(*tables: str) -> None:
    if op.get_bind().dialect.name == "postgresql":
        op.execute(
            "CREATE FUNCTION icepoint_append_only() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN RAISE EXCEPTION 'this table is append-only'; END $$"
        )
        for table in tables:
            op.execute(
                f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
                "FOR EACH STATEMENT EXECUTE FUNCTION icepoint_append_only()"
            )
        return
    refuse = "BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END"
    # SQLite's REPLACE deletes a row without firing the trigger for DELETE.
    same_row = {
        "copies": "digest = NEW.digest",
        "certificates": "id = NEW.id OR (issuer = NEW.issuer AND number = NEW.number)",
        "trail": "id = NEW.id OR uid = NEW.uid",
    }
    for table in tables:
        op.execute(f"CREATE TRIGGER {table}_no_update BEFORE UPDATE ON {table} {refuse}")
        op.execute(f"CREATE TRIGGER {table}_no_delete BEFORE DELETE ON {table} {refuse}")
        op.execute(
            f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} "
            f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {same_row[table]}) {refuse}"
        )


def _key(name: str, kind: Any = sql.String) -> sql.Column[Any]:
    return sql.Column(name, kind, primary_key=True)


def _refers(name: str, target: str, **options: Any) -> sql.Column[Any]:
    return sql.Column(name, sql.String, sql.ForeignKey(target), nullable=False, **options)


def _columns(kind: Any, *names: str, **options: Any) -> list[sql.Column[Any]]:
    return [sql.Column(name, kind, nullable=False, **options) for name in names]
