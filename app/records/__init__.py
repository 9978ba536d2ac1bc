"""The lab's database."""

from app.records._database import Database, JobEntry, open_database

__all__ = ["Database", "JobEntry", "open_database"]
