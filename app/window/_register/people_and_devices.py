"""The register's pages for technicians, customers and their devices."""

from functools import partial

from PySide6.QtCore import Signal

from app.records import Customer, DeviceEntry, Technician
from app.window._parts import Rows, button
from app.window._register.clerk import Clerk
from app.window._register.entries_page import EntriesPage
from budgets.exhibits import Chart
from resources.language import _
from widgets.exhibit_view import ExhibitView
from widgets.labels import TextLabel

__all__ = ["CustomersPage", "KnownDevicesPage", "TechniciansPage"]


class TechniciansPage(EntriesPage):
    """Also says who is at this bench."""

    technician_chosen = Signal(str)

    def __init__(self, clerk: Clerk) -> None:
        super().__init__(clerk, Technician, _("No technician yet. Press “Add”, or import a list."))
        self.add_tab(_("Details"), self.form)
        self.tabs.setTabVisible(1, False)
        tip = _("New jobs and the trail name this technician from now on.")
        self.here_button = button(_("Is at this bench"), lambda: self.technician_chosen.emit(self.entry.name), tip)
        self.add_action(self.here_button)

    def show_entry(self, entry: Technician, *, stored: bool) -> None:
        self.here_button.setEnabled(stored and not entry.retired and entry.name != self.clerk.database.technician)


class CustomersPage(EntriesPage):
    """Customers come from jobs too."""

    def __init__(self, clerk: Clerk) -> None:
        super().__init__(clerk, Customer, _("No customer yet. They are entered with each job; or add or import them."))
        self.add_tab(_("Details"), self.form)


class KnownDevicesPage(EntriesPage):
    """A device with the deviations that each of its calibrations found."""

    repeat_chosen = Signal(list)

    def __init__(self, clerk: Clerk) -> None:
        super().__init__(clerk, DeviceEntry, _("No device yet. They are entered with each job; or add or import them."))
        self.history, self._no_history = ExhibitView(), TextLabel(tone="muted")
        self.add_tab(_("Details"), self.form, self.history, self._no_history)
        self.list.rows.setSelectionMode(Rows.SelectionMode.ExtendedSelection)
        self.again_button = button(
            _("Calibrate again"),
            lambda: self.repeat_chosen.emit(self.list.rows.chosen()),
            _("A new job, planned like the last. Select several devices to calibrate them together."),
        )
        self.add_action(self.again_button)
        self.list.chosen.connect(self._fetch_history)

    def show_entry(self, entry: DeviceEntry, *, stored: bool) -> None:
        self.again_button.setEnabled(stored and not entry.retired)

    def _fetch_history(self) -> None:
        self.history.hide()
        if self.entry:
            self.clerk.fetch(partial(self.clerk.database.register.deviations, self.entry.uid), self._show_history)

    def _show_history(self, chart: Chart) -> None:
        self.history.set_exhibits([chart] if chart.curves else [])
        self.history.show()
        nothing = _("Its deviations are plotted here once it has been calibrated. Simulated runs are left out.")
        self._no_history.say("" if chart.curves else nothing, "muted")
