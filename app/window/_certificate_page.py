"""The last step: each device's certificate as it will be printed, and what is still missing from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from app.procedures.evaluation import calibration_of
from app.procedures.issue import CertificateInputs
from app.procedures.job_data import JobData
from app.procedures.steps import Step
from app.reports.certificate import missing, render_certificate
from app.reports.letterhead import country_code
from app.window._certificate_desk import CertificateDesk, Version
from app.window._page import Page, scrolling, set_entries
from app.window._register.in_job import Suggestions
from app.window._session import JobSession
from budgets.errors import InputError
from resources.language import _
from widgets.buttons import PrimaryButton
from widgets.form import Form
from widgets.labels import TextLabel, plain_tip
from widgets.pdf_view import PdfView
from widgets.theme import Tone

__all__ = ["CertificatePage"]


@dataclass(frozen=True)
class _Preview:
    data: JobData
    version: Version
    pdf: bytes
    missing: Sequence[str] = ()
    warnings: Sequence[str] = ()


class CertificatePage(Page):
    """A draft follows every edit. An issued certificate is shown, saved and printed from its frozen bytes."""

    whole_width = True

    def __init__(self, session: JobSession, step: Step) -> None:
        super().__init__(session, step)
        self.desk = CertificateDesk(session, self)
        self._versions: list[Version] = []
        self._shown: _Preview | None = None
        self._rendering = False
        self.device, self.version, self.preview = QComboBox(), QComboBox(), PdfView()
        self.form = Form(session.job.inputs(CertificateInputs))
        self.authorisers = Suggestions(self.form.field("authorised_by"), self.form.commit)
        self.doubt = TextLabel()
        self.state, self.missing, self.warnings = TextLabel(bold=True), TextLabel(), TextLabel()
        self.letterhead_button = self._button(_("Letterhead and te&xts…"), self.desk.edit_letterhead)
        self.lab_button = self._button(_("Take the laboratory's new details"), self._take_lab)
        self.lab_button.setToolTip(
            plain_tip(_("This job has an older copy. New rules, such as the accredited capability, may change U."))
        )
        self.all_devices = QCheckBox(_("For all &devices of this job"))
        self.save_button = self._button(_("Sa&ve…"), lambda: self.desk.save(self._chosen()))
        self.print_button = self._button(_("&Print…"), lambda: self.desk.print(self._chosen()))
        self.amend_button = self._button(_("&Amend…"), self.desk.reopen)
        self.issue_button = PrimaryButton(_("&Issue…"))
        self.issue_button.clicked.connect(self._issue)
        self._lay_out()
        self.form.changed.connect(lambda inputs: session.edit(session.job.with_inputs(inputs)))
        self.desk.changed.connect(self.refresh)
        for signal in (self.device.activated, self.version.activated, self.all_devices.toggled):
            signal.connect(self.refresh)

    def refresh(self) -> None:
        session, job = self.session, self.session.job
        self.form.set_value(job.inputs(CertificateInputs))
        self.form.set_read_only(session.frozen)
        self.authorisers.offer(self.desk.authorisers)
        doubt = "" if session.frozen else self.desk.doubt_on_authoriser()
        self.doubt.say(doubt and f"! {doubt}", "warning")
        self.letterhead_button.setEnabled(not session.frozen)
        registered = self.desk.registered_lab
        self.lab_button.setVisible(
            bool(registered.name) and registered != job.lab and not (session.frozen or job.sample)
        )
        self._list_versions()
        self._render()
        self._show_state()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.desk.load()

    def _button(self, text: str, action: Callable[[], None]) -> QPushButton:
        button = QPushButton(text)
        button.clicked.connect(lambda: action() if self.commit() else None)
        return button

    def _lay_out(self) -> None:
        choice = QHBoxLayout()
        for label, box in ((_("Device"), self.device), (_("Certificate"), self.version)):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setAccessibleName(label)
            box.setToolTip(label)
            choice.addWidget(box)
        details = QVBoxLayout()
        for widget in (self.form, self.doubt, self.letterhead_button, self.lab_button):
            details.addWidget(widget)
        details.addSpacing(8)
        for label_widget in (self.state, self.missing, self.warnings):
            details.addWidget(label_widget)
        details.addStretch()
        actions = QGridLayout()
        actions.addWidget(self.all_devices, 0, 0, 1, 4)
        for column, button in enumerate((self.save_button, self.print_button, self.amend_button, self.issue_button)):
            actions.addWidget(button, 1, column)
        side = QWidget()
        side.setFixedWidth(self.fontMetrics().averageCharWidth() * 60)
        controls = QVBoxLayout(side)
        controls.setContentsMargins(0, 0, 6, 0)
        controls.addLayout(choice)
        controls.addSpacing(4)
        controls.addWidget(scrolling(details), 1)
        controls.addLayout(actions)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(side)
        layout.addWidget(self.preview, 1)

    def _list_versions(self) -> None:
        devices = self.session.job.devices
        set_entries(self.device, [device.label for device in devices])
        self._versions = self.desk.versions(devices[self.device.currentIndex()]) if devices else []
        set_entries(self.version, [_version_title(version) for version in self._versions], keep_place=False)
        self.version.setVisible(len(self._versions) > 1)
        self.all_devices.setVisible(len(devices) > 1)

    def _in_view(self) -> Version | None:
        return self._versions[self.version.currentIndex()] if self._versions else None

    def _for_all(self) -> bool:
        return self.all_devices.isChecked() and len(self.session.job.devices) > 1

    def _chosen(self) -> list[Version]:
        """The one in view, or the newest of each device."""
        if self._for_all():
            return [self.desk.versions(device)[0] for device in self.session.job.devices]
        return [version] if (version := self._in_view()) else []

    def _up_to_date(self) -> _Preview | None:
        shown = self._shown
        return shown if shown and shown.data is self.session.data and shown.version == self._in_view() else None

    def _render(self) -> None:
        """Typeset the newest state only: edits that come faster share one preview."""
        data, version = self.session.data, self._in_view()
        if version is None:
            self._shown = None
            self.preview.show_pdf(b"")
        elif self.desk.ready and not self._rendering and not self._up_to_date():

            def work() -> _Preview:
                try:
                    return _preview(data, version)
                except BaseException:
                    self._rendering = False
                    raise

            self._rendering = True
            self.session.compute(work, self._show_preview)

    def _show_preview(self, preview: _Preview) -> None:
        self._rendering, self._shown = False, preview
        self.preview.show_pdf(preview.pdf)
        self.missing.say("\n".join(f"○ {text}" for text in preview.missing))
        self.warnings.say("\n".join(f"! {text}" for text in preview.warnings), "warning")
        self._render()
        self._show_state()

    def _show_state(self) -> None:
        session, shown, ready = self.session, self._shown, self.desk.ready
        self.state.say(*self._state_text())
        for button in (self.save_button, self.print_button):
            button.setEnabled(ready and shown is not None and bool(shown.pdf))
        self.amend_button.setVisible(session.frozen and ready)
        drafts = [version for version in self._chosen() if not version.issued]
        self.issue_button.setVisible(bool(drafts))
        complete = shown is not None and not shown.missing
        self.issue_button.setEnabled(
            ready and complete and bool(drafts) and not (session.data.simulated or session.running)
        )

    def _state_text(self) -> tuple[str, Tone | None]:
        shown = self._shown
        if not self._versions:
            return _("The job has no device yet."), "warning"
        if shown is None or not self.desk.ready:
            return _("Typesetting…"), "muted"
        if issued := shown.version.issued:
            fields = {"number": issued.issue.number, "date": issued.issue.issued_on, "other": issued.replaced_by}
            if issued.replaced_by:
                return "✕ " + _("{number} is no longer valid: {other} replaces it.").format(**fields), "bad"
            return "✓ " + _("Issued as {number} on {date}.").format(**fields), "good"
        if shown.missing and self.session.frozen:
            return _("The job is frozen. Press Amend to enter what is missing."), "warning"
        if shown.missing:
            return _("Missing before it can be issued"), "warning"
        if shown.data.simulated:
            return _("Complete. Simulated data never takes a number, so it stays a draft."), None
        if self.session.running:
            return _("It can be issued when the run has ended."), None
        return "✓ " + _("Complete and ready to be issued."), "good"

    def _issue(self) -> None:
        if self.commit():
            self.desk.issue([version.device for version in self._chosen() if not version.issued])

    def _take_lab(self) -> None:
        self.session.edit(self.session.job.changed(lab=self.desk.registered_lab))


def _preview(data: JobData, version: Version) -> _Preview:
    if version.issued:
        return _Preview(data, version, version.issued.files.pdf)
    lacking = missing(data, version.device)
    warnings = [finding.text for finding in calibration_of(data, version.device).findings if finding.level == "warning"]
    if not country_code(data.job.lab):
        warnings.append(_("The digital certificate lacks a country code. Enter two letters in the letterhead."))
    try:
        return _Preview(data, version, render_certificate(data, version.device, None).pdf, lacking, warnings)
    except InputError as error:
        return _Preview(data, version, b"", [str(error), *lacking], warnings)


def _version_title(version: Version) -> str:
    if not version.issued:
        return _("Draft")
    number = version.issued.issue.number
    return _("{number} (replaced)").format(number=number) if version.issued.replaced_by else number
