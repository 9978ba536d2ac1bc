"""The inputs that a step declares: a form for each record, and a table with a row for each device."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton, QVBoxLayout, QWidget

from app.procedures.job import Inputs, RunSettings
from app.procedures.steps import Step
from app.window._session import JobSession
from resources.language import _
from widgets.form import Form, RecordTable

__all__ = ["StepForms"]


class StepForms(QWidget):
    """The run's settings are folded away, since few jobs change them."""

    def __init__(self, session: JobSession, step: Step) -> None:
        super().__init__()
        self._session, self._step = session, step
        self.forms: dict[type[Inputs], Form] = {}
        self.table: RecordTable | None = None
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for kind in step.inputs:
            form = self.forms[kind] = Form(session.job.inputs(kind), context=session.job, columns=2)
            form.changed.connect(lambda inputs: session.edit(session.job.with_inputs(inputs)))
            if kind is not RunSettings:
                layout.addWidget(form)
        if step.device_inputs:
            self.table = RecordTable(step.device_inputs)
            self.table.changed.connect(self._take_rows)
            layout.addWidget(self.table)
        if settings := self.forms.get(RunSettings):
            layout.addWidget(_fold(_("Averaging and stability"), settings))
            layout.addWidget(settings)
            settings.hide()

    def refresh(self) -> None:
        """Show the job's inputs."""
        job, frozen = self._session.job, self._session.frozen
        for kind, form in self.forms.items():
            form.set_value(job.inputs(kind), job)
            form.set_read_only(frozen)
        if self.table and self._step.device_inputs:
            devices = list(filter(self._step.asks, job.devices))
            rows = [job.inputs(self._step.device_inputs, device) for device in devices]
            self.table.set_value(rows, job, [device.label for device in devices])
            self.table.setVisible(bool(devices))
            self.table.set_read_only(frozen)

    def _take_rows(self, rows: Sequence[Inputs]) -> None:
        job = self._session.job
        for device, row in zip(filter(self._step.asks, job.devices), rows, strict=True):
            if row != job.inputs(type(row), device):
                job = job.with_inputs(row, device)
        self._session.edit(job)


def _fold(title: str, content: QWidget) -> QToolButton:
    button = QToolButton()
    button.setText(title)
    button.setCheckable(True)
    button.setAutoRaise(True)
    button.setArrowType(Qt.ArrowType.RightArrow)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.toggled.connect(content.setVisible)
    button.toggled.connect(
        lambda shown: button.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)
    )
    return button
