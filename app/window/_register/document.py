"""The register's tab in the main window."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from app.records import Database
from app.window._parts import column
from app.window._register.clerk import Clerk
from app.window._register.equipment_page import EquipmentPage
from app.window._register.lab_page import LabPage
from app.window._register.people_and_devices import CustomersPage, KnownDevicesPage, TechniciansPage
from app.window._register.trail import TrailView
from resources.language import _
from widgets.dialogs import confirm
from widgets.form import set_clause

__all__ = ["RegisterDocument"]


class RegisterDocument(QWidget):
    """Each page reads the database again when it comes into view."""

    title_changed = Signal()
    manual_page = "records.md"

    def __init__(self, database: Database) -> None:
        super().__init__()
        self.database, self.clerk = database, Clerk(database, self)
        self.equipment, self.devices = EquipmentPage(self.clerk), KnownDevicesPage(self.clerk)
        self.customers, self.technicians = CustomersPage(self.clerk), TechniciansPage(self.clerk)
        self.lab, self.trail = LabPage(self.clerk), TrailView(self.clerk)
        self.lists = (self.equipment, self.devices, self.customers, self.technicians)
        self.tabs = QTabWidget(documentMode=True)
        titles = (_("Equipment"), _("Devices"), _("Customers"), _("Technicians"), _("Laboratory"), _("Trail"))
        for page, title in zip((*self.lists, self.lab, self.trail), titles, strict=True):
            self.tabs.addTab(page, title)
        for page, clause in zip((*self.lists, self.lab), ("6.4", "7.4", "7.1", "6.2", "7.8.2"), strict=True):
            set_clause(page, f"ISO/IEC 17025: {clause}")
        for entries in (*self.lists, self.lab):
            entries.drafts_changed.connect(self.title_changed)
        column(self.tabs, on=self).setContentsMargins(6, 6, 6, 2)

    @property
    def title(self) -> str:
        """Marked while an entry is not saved."""
        return _("Register") + " *" * (self.lab.edited or any(page.drafts for page in self.lists))

    def turn_to(self, name: str) -> Any:
        """Show the page that is the attribute of this name, and return it."""
        self.tabs.setCurrentWidget(page := getattr(self, name))
        if page in self.lists:
            page.list.search.setFocus()
        return page

    def may_close(self) -> bool:
        """Ask before edits are lost."""
        for page in self.lists:
            page.commit()
        self.clerk.background.wait()
        unsaved = [entry.label for page in self.lists for entry in page.drafts.values()]
        unsaved += [_("Laboratory")] * self.lab.unsaved
        question = _("The changes to {entries} are not saved.").format(entries=", ".join(unsaved))
        return not unsaved or confirm(self, question, _("Close anyway"))
