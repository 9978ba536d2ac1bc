"""The tables as they are today. Records are stored as JSON; columns repeat only what is searched or sorted by."""

from sqlalchemy import Column, Double, ForeignKey, Integer, LargeBinary, MetaData, String, Table, Text

__all__ = ["ATTEMPTS", "JOBS", "LOGS", "METADATA", "SCANS", "SETTINGS"]

METADATA = MetaData()

SETTINGS = Table(
    "settings",
    METADATA,
    Column("key", String, primary_key=True),
    Column("content", Text, nullable=False),
)
JOBS = Table(
    "jobs",
    METADATA,
    Column("uid", String, primary_key=True),
    Column("procedure", String, nullable=False),
    Column("title", Text, nullable=False),
    Column("devices", Text, nullable=False),
    Column("changed_s", Double, nullable=False, index=True),
    Column("content", Text, nullable=False),
)
ATTEMPTS = Table(
    "attempts",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("uid", String, nullable=False, unique=True),
    Column("job", ForeignKey("jobs.uid"), nullable=False, index=True),
    Column("outcome", String, nullable=False, index=True),
    Column("content", Text, nullable=False),
)
# One row holds one or more scans: times and signals as little-endian doubles, flags as bytes, scan after scan.
SCANS = Table(
    "scans",
    METADATA,
    Column("attempt", ForeignKey("attempts.uid"), primary_key=True),
    Column("first_s", Double, primary_key=True),
    Column("last_s", Double, nullable=False),
    Column("times_s", LargeBinary, nullable=False),
    Column("signals", LargeBinary, nullable=False),
    Column("flags", LargeBinary, nullable=False),
)
LOGS = Table(
    "logs",
    METADATA,
    Column("job", ForeignKey("jobs.uid"), primary_key=True),
    Column("channel", String, primary_key=True),
    Column("origin", Text, nullable=False),
    Column("unit", String, nullable=False),
    Column("clock_offset_s", Double, nullable=False),
    Column("times_s", LargeBinary, nullable=False),
    Column("signals", LargeBinary, nullable=False),
)
