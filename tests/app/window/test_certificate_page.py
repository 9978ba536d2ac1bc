import contextlib
import threading

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtPdfWidgets import QPdfView
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QFileDialog, QInputDialog

from app.procedures.issue import CertificateInputs
from app.records import open_database
from app.window import _certificate_desk, _certificate_page, _devices_page, _letterhead
from app.window._certificate_page import CertificatePage
from app.window._letterhead import LetterheadDialog, LetterheadEditor
from app.window._session import JobSession
from tests.app.reports.samples import demo, edited, real, text


@pytest.fixture
def opened(qtbot, tmp_path, monkeypatch):
    """Store a job and show its certificate page. ``page.settle()`` waits for all work; every question gets a yes."""
    monkeypatch.setattr(_certificate_desk, "confirm", lambda *arguments: True)
    with contextlib.ExitStack() as stack:

        def show(data):
            database = stack.enter_context(contextlib.closing(open_database(tmp_path / "lab.sqlite")))
            database.save_lab(data.job.lab)
            database.save_job(data.job)
            for attempt in data.used_attempts():
                database.record(data.job.uid, attempt, data.averaged[attempt.uid])
            session = JobSession(database, database.load(data.job.uid))
            stack.callback(session.wait)
            page = CertificatePage(session, data.procedure.steps[-1])
            qtbot.addWidget(page)
            page.refusals = []
            page.settle = lambda: qtbot.waitUntil(lambda: not session.busy, timeout=120_000)
            session.changed.connect(page.refresh)
            session.refused.connect(page.refusals.append)
            page.resize(1100, 600)
            page.show()
            page.settle()
            return page

        yield show


def press(page, button):
    assert button.isVisible()
    assert button.isEnabled()
    button.click()
    page.settle()


def in_view(page):
    document = page.preview.document()
    return " ".join(document.getAllText(index).text() for index in range(document.pageCount()))


def test_the_draft_follows_device_and_inputs_off_the_gui_thread(opened, qtbot, monkeypatch):
    threads, render = set(), _certificate_page.render_certificate
    monkeypatch.setattr(
        _certificate_page, "render_certificate", lambda *args: threads.add(threading.current_thread()) or render(*args)
    )
    page = opened(demo())
    first, second = demo().job.devices
    assert first.serial in in_view(page)
    assert "never takes a number" in page.state.text()
    assert not page.issue_button.isEnabled()
    qtbot.keyClick(page.device, Qt.Key.Key_Down)
    qtbot.keyClicks(page.form.field("remarks"), "<b>Fragile</b>")
    page.commit()
    page.settle()
    assert second.serial in in_view(page)
    assert "<b>Fragile</b>" in in_view(page)
    assert page.session.database.load(page.session.job.uid).job.inputs(CertificateInputs).remarks == "<b>Fragile</b>"
    assert threads
    assert threading.main_thread() not in threads


def test_what_is_missing_is_listed_and_keeps_a_whole_run_from_being_issued(opened, qtbot):
    page = opened(edited(real(demo()), device={"condition": None}))
    assert "condition on receipt" in page.missing.text()
    assert not page.issue_button.isEnabled()
    qtbot.keyClick(page.device, Qt.Key.Key_Down)
    page.all_devices.setChecked(True)
    page.settle()
    press(page, page.issue_button)
    assert "Nothing was issued" in page.refusals[0]
    assert not page.session.database.certificates(page.session.job.uid)
    assert not page.session.frozen


def test_text_that_cannot_be_typeset_is_reported(opened):
    page = opened(edited(real(demo()), remarks="\U000323af"))
    assert "No font" in page.missing.text()
    assert not any(button.isEnabled() for button in (page.save_button, page.print_button, page.issue_button))


def test_a_run_is_issued_saved_from_its_frozen_bytes_and_amended(opened, qtbot, monkeypatch, tmp_path):
    page = opened(real(demo()))
    session = page.session
    page.all_devices.setChecked(True)
    press(page, page.issue_button)
    first, second = session.database.certificates(session.job.uid)
    assert session.frozen
    assert first.issue.number in in_view(page)
    assert not page.issue_button.isEnabled()

    (tmp_path / "out").mkdir()
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *arguments: str(tmp_path / "out"))
    press(page, page.save_button)
    saved = {path.read_bytes() for path in (tmp_path / "out").iterdir()}
    assert saved == {first.files.pdf, first.files.xml, second.files.pdf, second.files.xml}

    monkeypatch.setattr(QInputDialog, "getText", lambda *arguments, text: (" ", True))
    press(page, page.amend_button)
    assert session.frozen
    assert page.refusals.pop() == "An amendment needs a reason."
    monkeypatch.setattr(QInputDialog, "getText", lambda *arguments, text: (text or "Wrong serial", True))
    press(page, page.amend_button)
    session.edit(edited(session.data, device={"serial": "RIGHT-1"}).job)
    page.all_devices.setChecked(False)
    page.settle()
    assert "DRAFT" in in_view(page)
    press(page, page.issue_button)
    assert f"replaces certificate {first.issue.number}. Reason: Wrong serial" in in_view(page)
    assert "RIGHT-1" in in_view(page)
    qtbot.keyClick(page.version, Qt.Key.Key_Down)
    page.settle()
    assert "no longer valid" in page.state.text()
    assert "RIGHT-1" not in in_view(page)
    assert not page.refusals


def test_one_certificate_is_saved_with_its_xml(opened, monkeypatch, tmp_path):
    page = opened(demo())
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *arguments: (str(tmp_path / "no. 1"), ""))
    press(page, page.save_button)
    assert "SIMULATED" in text((tmp_path / "no. 1.pdf").read_bytes())
    assert PdfReader(tmp_path / "no. 1.pdf").attachments["certificate.xml"] == [(tmp_path / "no. 1.xml").read_bytes()]
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *arguments: (str(tmp_path / "absent/a.pdf"), ""))
    press(page, page.save_button)
    assert "cannot be written" in page.refusals[0]


def test_a_whole_run_is_printed(opened, monkeypatch, tmp_path):
    page, target = opened(demo()), tmp_path / "printed.pdf"
    monkeypatch.setattr(QPrintDialog, "exec", lambda dialog: dialog.printer().setOutputFileName(str(target)) or 1)
    page.all_devices.setChecked(True)
    press(page, page.print_button)
    printed = PdfReader(target).pages
    assert len(printed) == 2 * page.preview.document().pageCount()
    assert round(printed[0].mediabox.width * 25.4 / 72) == 210
    assert all("/XObject" in sheet["/Resources"] and sheet["/Resources"]["/XObject"] for sheet in printed)
    target = tmp_path / "absent/printed.pdf"
    press(page, page.print_button)
    assert "printer cannot be used" in page.refusals[0]


def test_the_preview_zooms_from_the_keyboard(opened, qtbot):
    view = opened(demo()).preview
    qtbot.keyClick(view, Qt.Key.Key_Equal, Qt.KeyboardModifier.ControlModifier)
    assert view.horizontalScrollBar().maximum() > 0
    qtbot.keyClick(view, Qt.Key.Key_0, Qt.KeyboardModifier.ControlModifier)
    assert view.zoomMode() == QPdfView.ZoomMode.FitToWidth


def test_the_letterhead_changes_the_job_and_only_those_entries_of_the_register(opened, monkeypatch):
    page = opened(real(demo()))
    database = page.session.database
    assert page.lab_button.isHidden()
    database.save_lab(database.lab().changed(address="New street 9"))
    monkeypatch.setattr(LetterheadDialog, "exec", lambda own: own.editor.texts["en/footer"].setPlainText("Foot") or 1)
    press(page, page.letterhead_button)
    assert (database.lab().wording, database.lab().address) == ({"en/footer": "Foot"}, "New street 9")
    assert ("Foot" in in_view(page), "New street 9" in in_view(page)) == (True, False)
    press(page, page.lab_button)
    assert "New street 9" in in_view(page)


def test_an_older_job_does_not_wipe_out_the_newer_texts_of_the_register(opened, monkeypatch):
    page = opened(real(demo()))
    database = page.session.database
    database.save_lab(database.lab().changed(wording={"de/footer": "Neu"}))
    monkeypatch.setattr(LetterheadDialog, "exec", lambda own: own.editor.texts["en/footer"].setPlainText("Foot") or 1)
    press(page, page.letterhead_button)
    assert (database.lab().wording, page.session.job.lab.wording) == ({"de/footer": "Neu"}, {"en/footer": "Foot"})
    assert "Only this job has your changes" in page.refusals[0]


def test_logo_and_template_are_chosen_from_files(qtbot, monkeypatch, tmp_path):
    lab = demo().job.lab
    editor = LetterheadEditor(lab)
    qtbot.addWidget(editor)

    def choose(button, name, until):
        for dialog in ("file_to_open", "file_to_save"):
            monkeypatch.setattr(_letterhead, dialog, lambda *arguments: tmp_path / name)
        button.click()
        qtbot.waitUntil(lambda: bool(until()), timeout=60_000)

    picture = QImage(20, 10, QImage.Format.Format_RGB32)
    picture.fill(0)
    picture.save(str(tmp_path / "logo.png"))
    (tmp_path / "cut.png").write_bytes((tmp_path / "logo.png").read_bytes()[:30])
    choose(editor.logo_button, "logo.png", lambda: editor.applied_to(lab).logo)
    choose(editor.copy_button, "own.typ", lambda: "is written" in editor.problem.text())
    choose(editor.template_button, "own.typ", lambda: editor.applied_to(lab).template)
    chosen = editor.applied_to(lab)
    choose(editor.logo_button, "cut.png", lambda: "cut.png: the picture is damaged" in editor.problem.text())
    assert editor.applied_to(lab) == chosen
    editor.no_logo_button.click()
    editor.shipped_button.click()
    assert editor.applied_to(lab) == lab


def test_only_a_device_without_a_certificate_can_be_removed(opened, qtbot, monkeypatch):
    monkeypatch.setattr(_devices_page, "confirm", lambda *arguments: True)
    page = opened(real(demo()))
    session, (first, second) = page.session, page.session.job.devices
    press(page, page.issue_button)
    session.database.reopen(session.job.uid, "Wrong serial")
    session.frozen = False
    devices = _devices_page.DevicesPage(session, session.data.procedure.steps[1])
    qtbot.addWidget(devices)
    for device in (first, second):
        monkeypatch.setattr(devices.devices, "current", lambda device=device: device)
        devices._remove()
        page.settle()
    assert session.job.devices == (first,)
    assert "so it stays in the job" in page.refusals.pop()
