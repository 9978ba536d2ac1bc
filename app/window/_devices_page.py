"""The devices under test: their identity and condition."""

from collections.abc import Sequence

from PySide6.QtWidgets import QPushButton, QVBoxLayout

from app.procedures.items import Device, new_uid
from app.procedures.job import MOST_DEVICES, Job
from app.procedures.steps import Step
from app.procedures.wiring import with_usual_wiring
from app.records import DeviceEntry, IssuedCertificate
from app.window._page import Page
from app.window._parts import button
from app.window._register.entry_list import EntryPicker
from app.window._register.in_job import clerk_for
from app.window._register.returning import history_of, identity_of, with_known_devices
from app.window._session import JobSession
from app.window._step_forms import StepForms
from budgets.exhibits import Chart
from resources.language import _
from widgets.dialogs import confirm
from widgets.exhibit_view import ExhibitView
from widgets.form import RecordList
from widgets.labels import plain_tip

__all__ = ["DevicesPage"]

_OPEN_DURING_A_RUN = ("condition", "faults")


class DevicesPage(Page):
    """A list of the devices beside the form of one."""

    def __init__(self, session: JobSession, step: Step) -> None:
        super().__init__(session, step)
        self.devices = RecordList(lambda device: device.label, _("No device yet. Press “Add device”."))
        self.devices.changed.connect(self._take)
        self.add_button, self.remove_button = QPushButton(_("Add device")), QPushButton(_("Remove device"))
        self.add_button.setToolTip(plain_tip(_("It takes type and data from the chosen device, but not its numbers.")))
        self.add_button.clicked.connect(self._add)
        self.remove_button.clicked.connect(self._remove)
        self.devices.buttons.addWidget(self.add_button)
        self.known_button = button(_("Known device…"), self._pick, _("Add devices from the register."))
        self.devices.buttons.addWidget(self.known_button)
        self.devices.buttons.addWidget(self.remove_button)
        self._clerk, self.history, self._history_of = clerk_for(session, self), ExhibitView(), ""
        self.history.hide()
        self.devices.chosen.connect(self._fetch_history)
        self._inputs = StepForms(session, step)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.devices, 1)
        layout.addWidget(self._inputs)
        layout.addWidget(self.history)

    def refresh(self) -> None:
        job = self.session.job
        locked = self.session.frozen or self.session.running
        self.devices.set_value(job.devices, job)
        self.devices.set_read_only(locked, but=() if self.session.frozen else _OPEN_DURING_A_RUN)
        for adding in (self.add_button, self.known_button):
            adding.setEnabled(not locked and len(job.devices) < MOST_DEVICES)
        self.remove_button.setEnabled(not locked and bool(job.devices))
        self._inputs.refresh()

    def _take(self, devices: tuple[Device, ...]) -> None:
        self.session.edit(with_usual_wiring(self.session.job.changed(devices=devices)))

    def _add(self) -> None:
        self.devices.commit()
        devices = self.session.job.devices
        taken = {device.label for device in devices}
        names = (_("Device {number}").format(number=number) for number in range(len(devices) + 1, 3 * MOST_DEVICES))
        own = {"uid": new_uid(), "name": next(name for name in names if name not in taken)}
        like = self.devices.current() or self.session.data.procedure.device()
        self._take((*devices, like.changed(**own, serial="", customer_id="", condition=None, faults="")))
        self.devices.list.setCurrentRow(len(devices))
        if self.devices.form:
            self.devices.form.field("serial").setFocus()

    def _pick(self) -> None:
        session = self.session
        self.devices.commit()
        job = session.job
        present = {identity_of(device, job.order.customer) for device in job.devices} - {""}

        def take(entries: Sequence[DeviceEntry]) -> None:
            entries = entries[: MOST_DEVICES - len(job.devices)]
            self._clerk.do(lambda: with_known_devices(session.database, job, entries), self._add_known)

        EntryPicker(self, session.database, DeviceEntry, take, lambda entry: entry.identity not in present).open()

    def _add_known(self, known: Job) -> None:
        """A job that has no customer yet takes theirs."""
        job = self.session.job
        if not self.session.running:
            order = job.order
            if not order.customer:
                order = order.changed(customer=known.order.customer, customer_address=known.order.customer_address)
            added = job.changed(
                order=order, devices=(*job.devices, *known.devices), answers=job.answers | known.answers
            )
            self.session.edit(with_usual_wiring(added))
            self.devices.list.setCurrentRow(len(job.devices))

    def _fetch_history(self) -> None:
        job, database, device = self.session.job, self.session.database, self.devices.current()
        in_view = device and not self.session.running  # the trend needs the room
        identity = identity_of(device, job.order.customer) if in_view else ""
        if identity != self._history_of:
            self._history_of = identity
            self.history.hide()
            self._clerk.fetch(lambda: history_of(database, job, device) if identity else None, self._show_history)

    def _show_history(self, chart: Chart | None) -> None:
        if chart and chart.curves:
            self.history.set_exhibits([chart])
            self.history.show()

    def _remove(self) -> None:
        device, session, uid = self.devices.current(), self.session, self.session.job.uid
        question = _("Remove {item} from the job, with all that was entered for it?").format(item=device.label)

        def remove(issued: list[IssuedCertificate]) -> None:
            if numbers := [each.issue.number for each in issued if each.device_uid == device.uid]:
                text = _("{item} has certificate {number}, so it stays in the job. Correct it, and issue an amendment")
                session.refused.emit(text.format(item=device.label, number=numbers[-1]))
            else:
                session.edit(session.job.without_device(device.uid))

        if confirm(self, question, _("Remove")):
            session.background.run(lambda: session.database.certificates(uid), remove, session.refused.emit)
