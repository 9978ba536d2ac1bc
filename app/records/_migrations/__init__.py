"""Alembic's scripts. Revisions are numbered 1, 2, 3 and so on; a released one never changes."""
