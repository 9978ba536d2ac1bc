"""A job's budgets: one for each device and point, editable, and exported to Excel."""

from functools import partial

from PySide6.QtWidgets import QComboBox, QHBoxLayout, QInputDialog, QMenu, QPushButton, QVBoxLayout

from app.procedures.budget_edits import edited, with_edit, with_template
from app.procedures.evaluation import calibration_of
from app.procedures.job_data import JobData
from app.procedures.results import Calibration, Case
from app.procedures.steps import Step
from app.window._exports import export_workbook
from app.window._page import Page, set_entries
from app.window._session import JobSession
from budgets.errors import InputError
from budgets.gum import Budget
from budgets.templates import Template, lab_templates, save_template
from resources.language import _
from widgets.budget_editor import BudgetEditor
from widgets.dialogs import confirm
from widgets.labels import TextLabel, plain_tip

__all__ = ["BudgetPage"]


class BudgetPage(Page):
    """An edit is stored as a difference to the generated budget, for this point or for all."""

    whole_width = True

    def __init__(self, session: JobSession, step: Step) -> None:
        super().__init__(session, step)
        self._cases: tuple[Case, ...] = ()
        self._asked: tuple[JobData, str] | None = None
        self._device_uid = ""
        self._editing: tuple[str, Case] | None = None
        self.device, self.point, self.scope = QComboBox(), QComboBox(), QComboBox()
        self.scope.addItems(
            [_("Edits hold for this point"), _("Edits hold for all points"), _("Edits hold for all points and devices")]
        )
        self.scope.setToolTip(
            plain_tip(
                _("The reference temperature is one for all devices. An edit of a measured row stays at its point.")
            )
        )
        for box, name in ((self.device, _("Device")), (self.point, _("Point")), (self.scope, _("Reach of edits"))):
            box.setAccessibleName(name)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            box.setMaximumWidth(self.fontMetrics().averageCharWidth() * 44)
        self.device.activated.connect(self.refresh)
        self.point.activated.connect(self._show_case)
        self.editor, self._lacking = BudgetEditor(), TextLabel(tone="warning")
        self.editor.changed.connect(self._take)
        self.export_button, self._more = QPushButton(_("Export to Excel…")), QPushButton(_("More"))
        self.export_button.clicked.connect(lambda: export_workbook(self, session))
        self._more.setMenu(menu := QMenu(self))
        menu.aboutToShow.connect(partial(self._fill_menu, menu))
        top = QHBoxLayout()
        for widget in (self.device, self.point, self.scope):
            top.addWidget(widget)
        top.addStretch()
        top.addWidget(self._more)
        top.addWidget(self.export_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(top)
        layout.addWidget(self._lacking)
        layout.addWidget(self.editor, 1)
        layout.addStretch()
        self.editor.hide()

    def refresh(self) -> None:
        data = self.session.data
        set_entries(self.device, [device.label for device in data.job.devices])
        self.editor.set_read_only(self.session.frozen)
        if not data.job.devices:
            self._lacking.say(_("The job has no device yet."), "warning")
            self.editor.hide()
            return
        device = data.job.devices[self.device.currentIndex()]
        if self._asked is None or self._asked[0] is not data or self._asked[1] != device.uid:
            asked = self._asked = data, device.uid
            self.session.compute(
                lambda: calibration_of(data, device), lambda found: self._show(found) if self._asked is asked else None
            )

    def commit(self) -> bool:
        self.editor.commit()
        return self._editing is None or self.editor.result() is not None

    def _show(self, calibration: Calibration) -> None:
        self._cases, self._device_uid = calibration.cases, calibration.device.uid
        set_entries(self.point, [case.title for case in self._cases])
        lacking = [] if self._cases else [finding.text for finding in calibration.findings if finding.unfinished]
        self._lacking.say("\n".join([_("There is no budget yet."), *lacking[:12]] if lacking else []), "warning")
        self.export_button.setEnabled(bool(self._cases))
        self._show_case()

    def _show_case(self) -> None:
        self.editor.setVisible(bool(self._cases))
        if not self._cases:
            self._editing = None
            return
        case, before = self._cases[self.point.currentIndex()], self._editing
        self._editing = self._device_uid, case
        same = before is not None and before[0] == self._device_uid and before[1].generated == case.generated
        self.editor.set_budget(case.result.budget, keep_view=before is not None, keep_undo=same)

    def _take(self, budget: Budget) -> None:
        if self._editing is None:
            return
        (uid, case), job, reach = self._editing, self.session.job, self.scope.currentIndex()
        try:
            edits = with_edit(
                job.edits, case.generated, budget, uid, case.key, all_cases=reach > 0, all_devices=reach > 1
            )
        except InputError as error:
            self.session.refused.emit(str(error))
            edits = job.edits
        if edits == job.edits:  # nothing was taken, so the table must not show it
            self.editor.set_budget(edited(case.generated, edits, uid, case.key), keep_view=True)
        self.session.edit(job.changed(edits=edits))

    def _fill_menu(self, menu: QMenu) -> None:
        menu.clear()
        editable = self._editing is not None and not self.session.frozen
        menu.addAction(_("Save as a template…"), self._save_template).setEnabled(self._editing is not None)
        templates = menu.addMenu(_("Take the rows of a template"))
        for template in lab_templates():
            templates.addAction(template.title.replace("&", "&&"), partial(self._apply_template, template))
        templates.setEnabled(editable and not templates.isEmpty())
        reset = menu.addAction(_("Drop all hand edits of this job…"), self._reset)
        reset.setEnabled(bool(self.session.job.edits) and not self.session.frozen)

    def _save_template(self) -> None:
        name, confirmed = QInputDialog.getText(self, _("Save as a template"), _("Name"))
        if confirmed:
            work = partial(save_template, name, self.editor.budget())
            self.session.background.run(work, lambda template: None, self.session.refused.emit)

    def _apply_template(self, template: Template) -> None:
        budget, session = self.editor.budget(), self.session
        session.background.run(lambda: with_template(budget, template.read()), self._take, session.refused.emit)

    def _reset(self) -> None:
        if confirm(self, _("All budgets of this job go back to the measured and entered figures."), _("Drop edits")):
            self.session.edit(self.session.job.changed(edits=()))
