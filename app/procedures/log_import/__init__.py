"""Readings from log files for a job: all of them, or a logger's beside a run."""

from app.procedures.log_import._columns import ROW_S, Column, units_for
from app.procedures.log_import._curves import lined_up
from app.procedures.log_import._draft import LogImport
from app.procedures.log_import._preview import ImportPreview, SpanRow, preview_of

__all__ = ["ROW_S", "Column", "ImportPreview", "LogImport", "SpanRow", "lined_up", "preview_of", "units_for"]
