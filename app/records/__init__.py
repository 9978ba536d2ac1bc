"""The lab's database: jobs and their readings, certificates, the register and the trail."""

from app.records._certificates import IssuedCertificate
from app.records._change_texts import Difference
from app.records._database import Database, open_database
from app.records._drift import Drift, drifts
from app.records._entries import (
    CheckValue,
    Customer,
    DeviceEntry,
    EarlierCalibration,
    Entry,
    EquipmentEntry,
    IntermediateCheck,
    Technician,
)
from app.records._job_file import JOB_SUFFIX
from app.records._jobs import JobEntry
from app.records._moving import leave_server, move_to_server, restore_backup, use_server
from app.records._register import Imported, Register
from app.records._store import ConflictError, DamagedError
from app.records._supervision import equipment_findings, standards_findings
from app.records._trail import TrailEntry

__all__ = [
    "JOB_SUFFIX",
    "CheckValue",
    "ConflictError",
    "Customer",
    "DamagedError",
    "Database",
    "DeviceEntry",
    "Difference",
    "Drift",
    "EarlierCalibration",
    "Entry",
    "EquipmentEntry",
    "Imported",
    "IntermediateCheck",
    "IssuedCertificate",
    "JobEntry",
    "Register",
    "Technician",
    "TrailEntry",
    "drifts",
    "equipment_findings",
    "leave_server",
    "move_to_server",
    "open_database",
    "restore_backup",
    "standards_findings",
    "use_server",
]
