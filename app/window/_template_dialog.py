"""The dialog in which a budget's template is chosen."""

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from app.window._dialogs import tell
from budgets.templates import Template
from resources.language import _
from widgets.dialogs import confirm

__all__ = ["TemplateDialog"]


class TemplateDialog(QDialog):
    """The lab's own templates can be deleted here."""

    def __init__(self, templates: list[Template], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("New from template"))
        self._templates = templates
        self._list = QTreeWidget()
        self._list.setHeaderLabels([_("Source"), _("Template")])
        self._list.setRootIsDecorated(False)
        self._list.addTopLevelItems([QTreeWidgetItem([t.source or _("This lab"), t.title]) for t in templates])
        self._list.setCurrentIndex(self._list.model().index(0, 0))
        self._list.resizeColumnToContents(0)
        self._list.itemDoubleClicked.connect(self.accept)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.delete_button = buttons.addButton(_("Delete…"), QDialogButtonBox.ButtonRole.ResetRole)
        self.delete_button.clicked.connect(self._delete)
        self._list.currentItemChanged.connect(self._show_chosen)
        self._show_chosen()
        layout = QVBoxLayout(self)
        layout.addWidget(self._list)
        layout.addWidget(buttons)
        self.resize(self.fontMetrics().averageCharWidth() * 140, self.fontMetrics().height() * 30)

    def chosen(self) -> Template:
        return self._templates[self._list.currentIndex().row()]

    def _show_chosen(self) -> None:
        self.delete_button.setEnabled(not self.chosen().source)

    def _delete(self) -> None:
        template, row = self.chosen(), self._list.currentIndex().row()
        if confirm(self, _("Delete the template {name}?").format(name=template.title), _("Delete")):
            try:
                template.path.unlink(missing_ok=True)
            except OSError as error:
                tell(self, _("{file}: cannot be written: {cause}").format(file=template.path, cause=error.strerror))
                return
            self._list.takeTopLevelItem(row)
            del self._templates[row]
            self._show_chosen()
