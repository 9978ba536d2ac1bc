"""Runs the revisions inside the caller's transaction, so that all of them happen or none."""

from alembic import context

from app.records._tables import FORMAT_TABLE

__all__: list[str] = []

context.configure(connection=context.config.attributes["connection"], version_table=FORMAT_TABLE)
context.run_migrations()
