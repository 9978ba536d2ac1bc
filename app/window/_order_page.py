"""The order: customer, target uncertainty, room, and the lab as this job holds it."""

from PySide6.QtWidgets import QGroupBox, QVBoxLayout

from app.procedures.steps import Step
from app.window._page import Page, scrolling
from app.window._session import JobSession
from app.window._step_forms import StepForms
from resources.language import _
from widgets.form import Form

__all__ = ["OrderPage"]


class OrderPage(Page):
    """The order's form, and whatever else the procedure asks at this step."""

    def __init__(self, session: JobSession, step: Step) -> None:
        super().__init__(session, step)
        self.form = Form(session.job.order, columns=2)
        self.form.changed.connect(lambda order: session.edit(session.job.changed(order=order)))
        self._inputs = StepForms(session, step)
        self._lab = Form(session.job.lab, columns=2)
        self._lab.changed.connect(lambda lab: session.edit(session.job.changed(lab=lab)))
        lab = QGroupBox(_("Laboratory, as this job states it"))
        QVBoxLayout(lab).addWidget(self._lab)
        content = QVBoxLayout()
        for widget in (self.form, self._inputs, lab):
            content.addWidget(widget)
        content.addStretch()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(scrolling(content))

    def refresh(self) -> None:
        for form, record in ((self.form, self.session.job.order), (self._lab, self.session.job.lab)):
            form.set_value(record)
            form.set_read_only(self.session.frozen)
        self._inputs.refresh()
