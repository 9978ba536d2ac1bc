"""The tables as they are today. Records are stored as JSON; columns repeat only what is searched or sorted by.

A change here, or one to a stored record that an older Icepoint could not read, needs a revision in ``_migrations``.
"""

from sqlalchemy import (
    Boolean,
    Column,
    Double,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
    UniqueConstraint,
)

__all__ = [
    "ATTEMPTS",
    "CERTIFICATES",
    "CLAIMS",
    "COPIES",
    "ENTRIES",
    "FORMAT",
    "FORMAT_TABLE",
    "JOBS",
    "LOGS",
    "MENTIONS",
    "METADATA",
    "NUMBERS",
    "SCANS",
    "SETTINGS",
    "TRAIL",
]

FORMAT = 1
"""The newest revision in ``_migrations``."""
FORMAT_TABLE = "icepoint_format"

METADATA = MetaData()

# "lab" is the Lab; "identity" tells this database, its backups and its successor on a server from all others.
SETTINGS = Table(
    "settings",
    METADATA,
    Column("key", String, primary_key=True),
    Column("content", Text, nullable=False),
)
# Append-only. What many rows share and none may change, by its SHA-256: a job's lab, a certificate's data.
COPIES = Table(
    "copies",
    METADATA,
    Column("digest", String, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)
JOBS = Table(
    "jobs",
    METADATA,
    Column("uid", String, primary_key=True),
    Column("procedure", String, nullable=False),
    Column("title", Text, nullable=False),
    Column("devices", Text, nullable=False),
    Column("search", Text, nullable=False),
    Column("created_s", Double, nullable=False),
    Column("changed_s", Double, nullable=False, index=True),
    Column("frozen", Boolean, nullable=False),
    Column("lab", ForeignKey("copies.digest"), nullable=False),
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
# The bench that runs a job, or that ran it last: then the token is empty.
CLAIMS = Table(
    "claims",
    METADATA,
    Column("job", ForeignKey("jobs.uid"), primary_key=True),
    Column("bench", String, nullable=False),
    Column("who", Text, nullable=False),
    Column("token", String, nullable=False),
    Column("seen_s", Double, nullable=False),
)
# The last number taken in each series: the lab's pattern with the date filled in.
NUMBERS = Table(
    "numbers",
    METADATA,
    Column("series", String, primary_key=True),
    Column("last", Integer, nullable=False),
)
# Append-only. The issuer is the identity of the database that gave the number.
CERTIFICATES = Table(
    "certificates",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("issuer", String, nullable=False),
    Column("number", String, nullable=False),
    Column("job", ForeignKey("jobs.uid"), nullable=False, index=True),
    Column("device", String, nullable=False),
    Column("issued_on", String, nullable=False),
    Column("replaces", String, nullable=False),
    Column("reason", Text, nullable=False),
    Column("data", ForeignKey("copies.digest"), nullable=False),
    Column("pdf", LargeBinary, nullable=False),
    Column("xml", LargeBinary, nullable=False),
    UniqueConstraint("issuer", "number"),
)
# The register. An automatic entry came from a job and has not been edited by anyone.
ENTRIES = Table(
    "entries",
    METADATA,
    Column("uid", String, primary_key=True),
    Column("kind", String, nullable=False, index=True),
    Column("identity", Text, nullable=False, index=True),
    Column("search", Text, nullable=False),
    Column("automatic", Boolean, nullable=False),
    Column("content", Text, nullable=False),
)
# Which entry a part of a job stands for. The part is "customer", or the uid of a device or piece of equipment.
MENTIONS = Table(
    "mentions",
    METADATA,
    Column("job", ForeignKey("jobs.uid"), primary_key=True),
    Column("part", String, primary_key=True),
    Column("entry", String, nullable=False, index=True),
)
# Append-only. The subject is the uid of a job or an entry, or "lab".
TRAIL = Table(
    "trail",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("uid", String, nullable=False, unique=True),
    Column("at_s", Double, nullable=False),
    Column("who", Text, nullable=False),
    Column("subject", String, nullable=False, index=True),
    Column("title", Text, nullable=False),
    Column("action", String, nullable=False),
    Column("changes", Text, nullable=False),
    Column("search", Text, nullable=False),
)
