"""What is done with a job's certificates: save, print, issue and amend. Nothing slow happens on the GUI thread."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtPrintSupport import QAbstractPrintDialog, QPrintDialog
from PySide6.QtWidgets import QInputDialog, QWidget

from app.procedures.issue import CertificateFiles, CertificateInputs
from app.procedures.items import Device
from app.procedures.job_data import JobData
from app.procedures.lab import Lab
from app.records import IssuedCertificate, Technician
from app.reports.certificate import missing, render_certificate, render_drafts
from app.reports.job_files import certificate_paths, write_certificate
from app.window._letterhead import LetterheadDialog
from app.window._register.in_job import change_lab
from app.window._session import JobSession
from budgets.errors import InputError
from resources.language import _, ngettext
from widgets.dialogs import confirm, file_to_save, folder_to_save_in
from widgets.pdf_view import a4_printer, print_pdfs

__all__ = ["CertificateDesk", "Version"]


@dataclass(frozen=True)
class Version:
    """A device's certificate as it was issued, or its draft."""

    device: Device
    issued: IssuedCertificate | None = None

    @property
    def name(self) -> str:
        """What its files are called."""
        return self.issued.issue.number if self.issued else _("Draft {item}").format(item=self.device.label)


class CertificateDesk(QObject):
    """Knows what has been issued for the job, and the lab as the register has it."""

    changed = Signal()

    def __init__(self, session: JobSession, page: QWidget) -> None:
        super().__init__(page)
        self._session, self._page = session, page
        self._issued: list[IssuedCertificate] = []
        self._reason = ""
        self.registered_lab = Lab()
        self.authorisers: list[str] = []
        """The technicians who may authorise certificates."""
        self.ready = False
        """Whether the database has answered, and nothing is being issued."""

    def versions(self, device: Device) -> list[Version]:
        """Return a device's certificates, the newest first. A draft leads unless the job is frozen with one issued."""
        issued = [Version(device, each) for each in reversed(self._issued) if each.device_uid == device.uid]
        issued.sort(key=lambda version: bool(version.issued and version.issued.replaced_by))
        return issued if issued and self._session.frozen else [Version(device), *issued]

    def doubt_on_authoriser(self) -> str:
        """Return a warning if the register names who may authorise, and the job names somebody else."""
        name = self._session.job.inputs(CertificateInputs).authorised_by.strip()
        if not (name and self.authorisers) or name.casefold() in (each.strip().casefold() for each in self.authorisers):
            return ""
        return _("{name} is not in the register as someone who may authorise certificates.").format(name=name)

    def load(self) -> None:
        """Ask the database."""
        session, database, uid = self._session, self._session.database, self._session.job.uid

        def fetch() -> tuple[list[IssuedCertificate], bool, Lab, list[str]]:
            authorisers = [each.name for each in database.register.entries(Technician) if each.may_authorise]
            return database.certificates(uid), database.is_frozen(uid), database.lab(), authorisers

        def take(found: tuple[list[IssuedCertificate], bool, Lab, list[str]]) -> None:
            was_frozen, self.ready = session.frozen, True
            self._issued, session.frozen, self.registered_lab, self.authorisers = found
            self.changed.emit()
            if session.frozen != was_frozen:
                session.changed.emit()

        session.background.run(fetch, take, session.refused.emit)

    def save(self, versions: Sequence[Version]) -> None:
        """Ask where, and write each PDF with its digital certificate beside it."""
        names = [version.name for version in versions]
        if len(versions) == 1:
            name = certificate_paths(Path(), names)[0].name
            if path := file_to_save(self._page, _("Save the certificate"), f"{_('PDF files')} (*.pdf)", name):
                self._write(versions, [path], [])
        elif folder := folder_to_save_in(self._page, _("Save the certificates")):
            paths = certificate_paths(folder, names)
            files = [each for path in paths for each in (path, path.with_suffix(".xml"))]
            self._session.compute(lambda: list(filter(Path.exists, files)), partial(self._write, versions, paths))

    def print(self, versions: Sequence[Version]) -> None:
        """Ask for the printer, and print whole certificates."""
        session, data, printer = self._session, self._session.data, a4_printer()
        printer.setDocName(versions[0].name if len(versions) == 1 else session.job.title)
        dialog = QPrintDialog(printer, self._page)
        dialog.setOption(QAbstractPrintDialog.PrintDialogOption.PrintPageRange, False)
        accepted = dialog.exec()
        dialog.deleteLater()
        if accepted:
            done = ngettext("{count} certificate is printed.", "{count} certificates are printed.", len(versions))
            session.said.emit(_("Printing…"))
            session.compute(
                lambda: print_pdfs(printer, [files.pdf for files in _files(data, versions)]),
                lambda nothing: session.said.emit(done.format(count=len(versions))),
            )

    def issue(self, devices: Sequence[Device]) -> None:
        """After asking, give each draft the next number. If any lacks something, none is issued."""
        session = self._session
        amended = {each.device_uid for each in self._issued} & {device.uid for device in devices}
        if amended and not self._ask_reason(_("Issue an amendment"), _("Reason, as the new certificate will state it")):
            return
        question = ngettext(
            "Issue {count} certificate? It takes the next number, and the job is frozen.",
            "Issue {count} certificates? They take the next numbers, and the job is frozen.",
            len(devices),
        )
        text = "\n\n".join(filter(None, (self.doubt_on_authoriser(), question.format(count=len(devices)))))
        if not confirm(self._page, text, _("Issue")):
            return
        session.edit(session.job.with_inputs(session.job.inputs(CertificateInputs)))
        data, database, reason = session.data, session.database, self._reason if amended else ""

        def work() -> list[str]:
            for device in devices:
                if lacking := missing(data, device):
                    text = _("Nothing was issued, because {item} is not finished. {missing}")
                    raise InputError(text.format(item=device.label, missing=" ".join(lacking)))
            return [
                database.issue_certificate(
                    data,
                    device.uid,
                    partial(render_certificate, data, device),
                    reason=reason,
                ).issue.number
                for device in devices
            ]

        self.ready, session.frozen = False, True  # no edit may slip in meanwhile
        session.changed.emit()
        session.background.run(
            work,
            lambda numbers: session.said.emit(_("Issued: {numbers}").format(numbers=", ".join(numbers))),
            session.refused.emit,
        )
        self.load()

    def reopen(self) -> None:
        """Ask why, and let the job be corrected for an amendment."""
        session, self._reason = self._session, ""
        if self._ask_reason(_("Amend"), _("Why must the job be corrected? What was issued stays on record.")):
            work = partial(session.database.reopen, session.job.uid, self._reason)
            said = _("The job can be corrected. Then issue the amendment.")
            session.background.run(work, lambda nothing: session.said.emit(said), session.refused.emit)
            self.load()

    def edit_letterhead(self) -> None:
        """Change the job's copy of the lab, and make the same changes in the register."""
        dialog = LetterheadDialog(self._session.job.lab, self._page)
        if dialog.exec():
            change_lab(self._session, dialog.value(), self.load)
        dialog.deleteLater()

    def _ask_reason(self, title: str, question: str) -> bool:
        reason, confirmed = QInputDialog.getText(self._page, title, question, text=self._reason)
        if confirmed and not reason.strip():
            self._session.refused.emit(_("An amendment needs a reason."))
        elif confirmed:
            self._reason = reason.strip()
            return True
        return False

    def _write(self, versions: Sequence[Version], paths: Sequence[Path], existing: Sequence[Path]) -> None:
        session, data = self._session, self._session.data
        question = ngettext("{count} file exists already.", "{count} files exist already.", len(existing))
        if existing and not confirm(self._page, question.format(count=len(existing)), _("Replace")):
            return

        def write() -> None:
            for path, files in zip(paths, _files(data, versions), strict=True):
                write_certificate(path, files)

        done = ngettext(
            "{count} certificate is saved in {folder}, as PDF and XML.",
            "{count} certificates are saved in {folder}, as PDF and XML.",
            len(paths),
        )
        session.said.emit(_("Saving…"))
        session.compute(write, lambda nothing: session.said.emit(done.format(count=len(paths), folder=paths[0].parent)))


def _files(data: JobData, versions: Sequence[Version]) -> list[CertificateFiles]:
    """Return the frozen files of what is issued, and typeset the drafts."""
    drafts = iter(render_drafts(data, [version.device for version in versions if not version.issued]))
    return [version.issued.files if version.issued else next(drafts) for version in versions]
