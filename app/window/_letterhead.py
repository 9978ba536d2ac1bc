"""Edits what a lab may change in its certificates: logo, texts and template."""

import base64
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QPlainTextEdit,
    QPushButton,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from app.procedures.lab import Lab
from app.reports.letterhead import TEXTS, read_logo, read_template, shipped_template
from budgets.errors import InputError
from budgets.files import write_bytes
from resources.language import LANGUAGES, _, current_language, using_language
from widgets.background import Background
from widgets.dialogs import file_to_open, file_to_save
from widgets.form import Form
from widgets.labels import TextLabel

__all__ = ["LetterheadDialog", "LetterheadEditor"]

_THUMBNAIL = QSize(150, 56)
_IN_LETTERHEAD = ("name", "accreditation", "address", "contact", "country")


class LetterheadEditor(QWidget):
    """A text that is left empty is the shipped one, which shows in grey."""

    changed = Signal()

    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self._logo, self._template = lab.logo, lab.template
        self._background = Background(self)
        self.texts: dict[str, QPlainTextEdit] = {}
        self.problem, self._picture, self._template_state = TextLabel(), TextLabel(wrap=False), TextLabel(wrap=False)
        self.logo_button, self.no_logo_button = QPushButton(_("Choose…")), QPushButton(_("Remove"))
        self.template_button, self.copy_button = QPushButton(_("Choose…")), QPushButton(_("Save a copy to edit…"))
        self.shipped_button = QPushButton(_("Use the shipped one"))
        self.logo_button.setAccessibleName(_("Choose a logo"))
        self.template_button.setAccessibleName(_("Choose a template"))
        self.logo_button.clicked.connect(self._choose_logo)
        self.no_logo_button.clicked.connect(lambda: self._take_logo(""))
        self.template_button.clicked.connect(self._choose_template)
        self.copy_button.clicked.connect(self._save_copy)
        self.shipped_button.clicked.connect(lambda: self._take_template(""))
        files = QFormLayout()
        files.addRow(_("Logo"), _row(self._picture, self.logo_button, self.no_logo_button))
        files.addRow(
            _("Template"), _row(self._template_state, self.template_button, self.copy_button, self.shipped_button)
        )
        layout = QVBoxLayout(self)
        layout.addLayout(files)
        layout.addWidget(self.problem)
        layout.addWidget(self._text_tabs(lab), 1)
        self._take_logo(lab.logo)
        self._take_template(lab.template)

    def applied_to(self, lab: Lab) -> Lab:
        """Return a lab with this logo, these texts and this template."""
        wording = {key: text for key, box in self.texts.items() if (text := box.toPlainText().strip())}
        return lab.changed(logo=self._logo, template=self._template, wording=wording)

    def _text_tabs(self, lab: Lab) -> QTabWidget:
        tabs = QTabWidget()
        for code, name in LANGUAGES.items():
            page = QWidget()
            form = QFormLayout(page)
            for part, text in TEXTS.items():
                box = self.texts[f"{code}/{part}"] = QPlainTextEdit(lab.wording.get(f"{code}/{part}", ""))
                with using_language(code):
                    box.setPlaceholderText(_(text.default) or lab.name)
                box.setTabChangesFocus(True)
                box.textChanged.connect(self.changed)
                box.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
                form.addRow(_(text.label), box)
            tabs.addTab(page, name)
        tabs.setCurrentIndex(list(LANGUAGES).index(current_language()))
        return tabs

    def _choose_logo(self) -> None:
        def read() -> str:
            assert path is not None
            logo = read_logo(path)
            if _image(logo).isNull():
                raise InputError(_("{file}: the picture is damaged").format(file=path))
            return logo

        if path := file_to_open(self, _("Choose a logo"), f"{_('Pictures')} (*.png *.jpg *.jpeg)"):
            self._background.run(read, self._take_logo, self._refuse)

    def _choose_template(self) -> None:
        if path := file_to_open(self, _("Choose a template"), _typst_files()):
            self._background.run(partial(read_template, path), self._take_template, self._refuse)

    def _save_copy(self) -> None:
        own = self._template
        if path := file_to_save(self, _("Save a copy of the template"), _typst_files(), "certificate.typ"):
            self._background.run(
                lambda: write_bytes(path, (own or shipped_template()).encode()),
                lambda nothing: self.problem.say(_("{file} is written.").format(file=path)),
                self._refuse,
            )

    def _take_logo(self, logo: str) -> None:
        self._logo, image = logo, _image(logo)
        self.changed.emit()
        self._picture.setText(_("No logo"))
        if not image.isNull():
            smooth = Qt.TransformationMode.SmoothTransformation
            self._picture.setPixmap(QPixmap(image.scaled(_THUMBNAIL, Qt.AspectRatioMode.KeepAspectRatio, smooth)))
        self.no_logo_button.setEnabled(bool(logo))
        self.problem.say("")

    def _take_template(self, template: str) -> None:
        self._template = template
        self.changed.emit()
        self._template_state.setText(_("The laboratory's own") if template else _("The shipped one"))
        self.shipped_button.setEnabled(bool(template))
        self.problem.say("")

    def _refuse(self, cause: str) -> None:
        self.problem.say(cause, "bad")


class LetterheadDialog(QDialog):
    """The lab's name and address, with the editor."""

    def __init__(self, lab: Lab, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Letterhead and texts"))
        self.form = Form(lab, columns=2, without=set(Lab.model_fields) - set(_IN_LETTERHEAD))
        self.editor = LetterheadEditor(lab)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Save | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(lambda: self.accept() if self.form.commit() else None)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.form)
        layout.addWidget(self.editor, 1)
        layout.addWidget(
            TextLabel(_("This holds for this job and for new ones. Other jobs stay as they are."), tone="muted")
        )
        layout.addWidget(buttons)
        if inner := self.editor.layout():
            inner.setContentsMargins(0, 0, 0, 0)
        self.resize(820, 620)

    def value(self) -> Lab:
        """Return the lab as it has been edited."""
        return self.editor.applied_to(self.form.value())


def _row(first: QWidget, *buttons: QPushButton) -> QHBoxLayout:
    row = QHBoxLayout()
    row.addWidget(first, 1)
    for button in buttons:
        button.setAutoDefault(False)
        row.addWidget(button)
    return row


def _image(logo: str) -> QImage:
    return QImage.fromData(base64.b64decode(logo))


def _typst_files() -> str:
    return f"{_('Typst files')} (*.typ)"
