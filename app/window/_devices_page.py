"""The devices under test: their identity and condition."""

from PySide6.QtWidgets import QPushButton, QVBoxLayout

from app.procedures.items import Device, new_uid
from app.procedures.job import MOST_DEVICES
from app.procedures.steps import Step
from app.procedures.wiring import with_usual_wiring
from app.window._dialogs import confirm
from app.window._page import Page
from app.window._session import JobSession
from app.window._step_forms import StepForms
from resources.language import _
from widgets.form import RecordList
from widgets.labels import plain_tip

__all__ = ["DevicesPage"]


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
        self.devices.buttons.addWidget(self.remove_button)
        self._inputs = StepForms(session, step)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.devices, 1)
        layout.addWidget(self._inputs)

    def refresh(self) -> None:
        job = self.session.job
        locked = self.session.frozen or self.session.running
        self.devices.set_value(job.devices, job)
        self.devices.set_read_only(locked)
        self.add_button.setEnabled(not locked and len(job.devices) < MOST_DEVICES)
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

    def _remove(self) -> None:
        device = self.devices.current()
        question = _("Remove {item} from the job, with all that was entered for it?").format(item=device.label)
        if confirm(self, question, _("Remove")):
            self.session.edit(self.session.job.without_device(device.uid))
