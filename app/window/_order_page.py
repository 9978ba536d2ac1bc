"""The order: customer, target uncertainty and room, and a line on the lab as this job holds it."""

from PySide6.QtGui import QShowEvent

from app.procedures.job import Order
from app.procedures.lab import Lab
from app.procedures.steps import Step
from app.records import Customer, Technician
from app.window._page import Page, scrolling
from app.window._parts import button, column, row
from app.window._register.in_job import Suggestions, change_lab, clerk_for
from app.window._session import JobSession
from app.window._step_forms import StepForms
from resources.language import _
from widgets.form import Form
from widgets.labels import TextLabel

__all__ = ["OrderPage"]


class OrderPage(Page):
    """The order's form, and whatever else the procedure asks at this step."""

    def __init__(self, session: JobSession, step: Step) -> None:
        super().__init__(session, step)
        self._clerk, self._registered_lab = clerk_for(session, self), Lab()
        self._addresses: dict[str, str] = {}
        self.form = Form(session.job.order, columns=2)
        self.form.changed.connect(self._take)
        self.customers = Suggestions(self.form.field("customer"), self.form.commit)
        self.technicians = Suggestions(self.form.field("technician"), self.form.commit)
        self._inputs, self.lab = StepForms(session, step), TextLabel()
        self.lab_button = button(_("Edit the laboratory…"), self._edit_lab)
        self.new_lab_button = button(
            _("Take the laboratory's new details"), lambda: session.edit(session.job.changed(lab=self._registered_lab))
        )
        content = column(self.form, self._inputs, None)
        lab = row(self.lab, self.new_lab_button, self.lab_button, wide=self.lab)
        column(scrolling(content), lab, on=self).setContentsMargins(0, 0, 0, 0)

    def refresh(self) -> None:
        session, lab = self.session, self.session.job.lab
        self.form.set_value(session.job.order)
        self.form.set_read_only(session.frozen)
        self._inputs.refresh()
        if lab.name:
            details = " · ".join(filter(None, (lab.name, ", ".join(lab.address.splitlines()), lab.accreditation)))
            self.lab.say(_("Laboratory: {details}").format(details=details), "muted")
        else:
            self.lab.say("!  " + _("The laboratory has no name yet. The certificate needs one."), "warning")
        self.lab_button.setEnabled(not session.frozen)
        is_new = self._registered_lab not in (lab, Lab())
        self.new_lab_button.setVisible(is_new and not (session.frozen or session.job.sample))

    def showEvent(self, event: QShowEvent) -> None:
        self._load()

    def _load(self) -> None:
        database = self.session.database
        self._clerk.fetch(
            lambda: (database.register.entries(Customer), database.register.entries(Technician), database.lab()),
            self._offer,
        )

    def _offer(self, found: tuple[list[Customer], list[Technician], Lab]) -> None:
        customers, technicians, self._registered_lab = found
        self._addresses = {customer.name: customer.address for customer in customers}
        self.customers.offer(list(self._addresses))
        self.technicians.offer([technician.name for technician in technicians])
        job = self.session.job
        if job.lab == Lab() and not job.sample:  # the job was begun before the lab was entered
            self.session.edit(job.changed(lab=self._registered_lab))
        self.refresh()

    def _take(self, order: Order) -> None:
        """A known customer brings their address, so that the last one's never stays under their name."""
        job = self.session.job
        if order.customer != job.order.customer and order.customer in self._addresses:
            was_known = job.order.customer in self._addresses
            address = self._addresses[order.customer] or ("" if was_known else order.customer_address)
            order = order.changed(customer_address=address)
        self.session.edit(job.changed(order=order))

    def _edit_lab(self) -> None:
        from app.window._register.lab_page import LabDialog

        LabDialog(self, self.session.job.lab, lambda lab: change_lab(self.session, lab, self._load)).open()
