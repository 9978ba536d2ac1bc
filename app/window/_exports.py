"""Asks where a job's workbook or raw readings should go, and writes them off the GUI thread."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from app.window._session import JobSession
from budgets.files import write_bytes
from resources.language import _
from widgets.dialogs import file_to_save

__all__ = ["export_readings", "export_workbook"]


def export_workbook(parent: QWidget, session: JobSession) -> None:
    """Write the budgets of every device and point."""
    data = session.data

    def content() -> bytes:
        from app.reports.job_workbook import job_workbook

        return job_workbook(data)

    _export(parent, session, _("Export to Excel"), _("Excel workbooks"), f"{_('Budget')}.xlsx", content)


def export_readings(parent: QWidget, session: JobSession) -> None:
    """Write every scan as CSV."""
    data, database = session.data, session.database

    def content() -> bytes:
        from app.reports.readings_csv import readings_csv

        return readings_csv(data, database.history(data.job.uid))

    _export(parent, session, _("Export raw readings"), _("CSV files"), f"{_('Readings')}.csv", content)


def _export(
    parent: QWidget, session: JobSession, title: str, kind: str, name: str, content: Callable[[], bytes]
) -> None:
    pattern = f"{kind} (*.{name.rpartition('.')[2]})"
    if path := file_to_save(parent, title, pattern, f"{session.job.order.number} {name}".strip()):
        session.said.emit(_("Writing {file}…").format(file=path.name))
        done = _("{file} is written.").format(file=path)
        session.compute(lambda: write_bytes(path, content()), lambda nothing: session.said.emit(done))
