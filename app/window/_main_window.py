"""The main window: a tab for each open job, budget, log and tool."""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QByteArray, QEvent, QMargins, QSize, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QPaintEvent
from PySide6.QtWidgets import QMainWindow, QTabBar, QTabWidget, QWidget

from app.settings import read_settings
from app.window._dialogs import remember, tell
from app.window._jobs import Jobs
from app.window._menus import Menus
from app.window._start_page import StartPage
from resources.language import _
from widgets.dialogs import keep_last_folder
from widgets.labels import TextLabel
from widgets.right_of_way import right_of_way

if TYPE_CHECKING:
    from app.window._job_view import JobView

__all__ = ["MainWindow"]

_MESSAGE_MS = 8000
_LONGEST_TAB = 48


class MainWindow(QMainWindow):
    """A document is any widget with a ``title``; it may have ``title_changed``, ``may_close``, ``status_text``
    and ``manual_page``.
    """

    unexpected = Signal(str, str)
    """An error and the log that holds it. Any thread may emit this."""

    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        keep_last_folder(lambda: str(read_settings().get("folder", "")), lambda folder: remember(folder=folder))
        self.jobs, self.start_page = Jobs(self), StartPage()
        self.tabs = QTabWidget(documentMode=True, tabsClosable=True)
        self.tabs.addTab(self.start_page, self.start_page.title)
        for side in QTabBar.ButtonPosition:
            self.tabs.tabBar().setTabButton(0, side, None)
        self.tabs.tabCloseRequested.connect(self.close_document)
        self.tabs.currentChanged.connect(self._show_current)
        self.setCentralWidget(self.tabs)
        self._status = TextLabel(wrap=False)
        self._status.setMinimumWidth(1)
        self.statusBar().addPermanentWidget(self._status)
        self.menus = Menus(self)
        self._painted = self._reporting = False
        self.start_page.search.textChanged.connect(self.jobs.list_recent)
        self.start_page.job_chosen.connect(self.jobs.open)
        self.unexpected.connect(self._report_unexpected)
        self.setWindowTitle("Icepoint")
        if not self.restoreGeometry(QByteArray.fromBase64(str(read_settings().get("geometry", "")).encode())):
            self.resize(self.screen().availableSize().boundedTo(QSize(1500, 950)).shrunkBy(QMargins(4, 30, 4, 4)))

    @property
    def job_view(self) -> "JobView | None":
        """The job in front, if a job is."""
        view: Any = self.tabs.currentWidget()
        return view if hasattr(view, "session") else None

    def say(self, text: str) -> None:
        """Show a passing message in the status bar."""
        self.statusBar().showMessage(text, _MESSAGE_MS)

    def add_document(self, document: Any) -> Any:
        """Give a document a tab, bring it to the front, and return it."""
        self.tabs.setCurrentIndex(self.tabs.addTab(document, ""))
        for name in ("title_changed", "status_changed"):
            if signal := getattr(document, name, None):
                signal.connect(self._show_titles)
        self._show_titles()
        return document

    def open_tool(self, module: str, name: str, title: str) -> Any:
        """Show the one tab of a tool, importing its class only now."""
        kind = getattr(importlib.import_module(module), name)
        for document in self._documents():
            if type(document) is kind:
                self.tabs.setCurrentWidget(document)
                return document
        tool = kind()
        tool.title = title
        if signal := getattr(tool, "budget_wanted", None):
            signal.connect(lambda budget: self.open_budget().take(budget))
        return self.add_document(tool)

    def open_manual(self) -> None:
        """Show the manual, at the page for what is in front."""
        page = getattr(self.tabs.currentWidget(), "manual_page", "")
        self.open_tool("app.window._manual", "Manual", _("Manual")).show_page(page)

    def open_demo(self, name: str) -> None:
        """Open a sample job on a simulated bench."""
        self.jobs.open_demo(name)

    def open_budget(self) -> Any:
        """Return the budget page, opening it if need be."""
        from app.window._budget_document import BudgetDocument

        document = next((each for each in self._documents() if isinstance(each, BudgetDocument)), None)
        self.tabs.setCurrentWidget(document := document or self.add_document(BudgetDocument()))
        return document

    def open_log(self, path: Path) -> Any:
        """Show a log in a tab of its own."""
        from app.window._log_document import LogDocument

        document = LogDocument()
        document.open_file(path)
        return self.add_document(document)

    def open_file(self, path: Path) -> None:
        """Open a budget, a job file or a log, by its ending. A workbook is a log unless Icepoint exported it."""

        def open_as(budget: bool) -> None:
            if budget:
                self.open_budget().open_file(path)
            else:
                self.open_log(path)

        if path.suffix.lower() == ".xlsx":
            self.jobs.background.run(lambda: _holds_budget(path), open_as, lambda cause: open_as(False))
        elif path.suffix.lower() == ".icejob":
            self.jobs.open_file(path)
        else:
            open_as(path.suffix.lower() == ".toml")

    def close_document(self, index: int) -> bool:
        """Close a tab, unless its document objects."""
        document = self.tabs.widget(index)
        if document is None or document is self.start_page or not getattr(document, "may_close", lambda: True)():
            return False
        self.tabs.removeTab(index)
        document.deleteLater()
        return True

    def shut_down(self) -> None:
        """Stop all runs and close, asking nothing about them."""
        self._stop_runs()
        self.close()

    def event(self, event: QEvent) -> bool:
        if event.type() != QEvent.Type.UpdateRequest:
            return super().event(event)
        with right_of_way():  # all that is painted in the window is painted from here
            return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._painted:
            self._painted = True
            QTimer.singleShot(0, self, self._look_into_database)

    def closeEvent(self, event: QCloseEvent) -> None:
        try:
            closed = all(self.close_document(index) for index in reversed(range(1, self.tabs.count())))
        except Exception:  # Qt closes the window all the same, and no bench may be left hot
            self._stop_runs()
            raise
        if not closed:
            event.ignore()
            return
        self.jobs.close()
        remember(geometry=bytes(self.saveGeometry().toBase64().data()).decode())

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        for url in event.mimeData().urls():
            if url.isLocalFile():
                self.open_file(Path(url.toLocalFile()))

    def _stop_runs(self) -> None:
        for document in self._documents():
            getattr(document, "shut_down", lambda: None)()

    def _look_into_database(self) -> None:
        if self.isVisible():  # else it was closed at once, and nobody would close the database
            self.jobs.list_recent()
            self.jobs.offer_to_resume()

    def _documents(self) -> list[QWidget]:
        return [document for index in range(1, self.tabs.count()) if (document := self.tabs.widget(index))]

    def _show_current(self) -> None:
        if self.tabs.currentWidget() is self.start_page and self.isVisible():
            self.jobs.list_recent()
        self._show_titles()

    def _show_titles(self) -> None:
        for index in range(self.tabs.count()):
            title = " ".join(getattr(self.tabs.widget(index), "title", "").split())
            short = (title if len(title) <= _LONGEST_TAB else title[: _LONGEST_TAB - 1] + "…").replace("&", "&&")
            if short != self.tabs.tabText(index):
                self.tabs.setTabText(index, short)
        current = self.tabs.currentWidget()
        self.setWindowTitle("Icepoint" if current is self.start_page else f"{getattr(current, 'title', '')} – Icepoint")
        self._status.setText(getattr(current, "status_text", ""))

    def _report_unexpected(self, error: str, log: str) -> None:
        if not self._reporting:  # one message at a time, even if the error comes with every scan
            self._reporting = True
            text = _("An unexpected error occurred. What was stored is intact.\n\n{error}\n\nThe details are in {log}.")
            tell(self, text.format(error=error, log=log), alarm=True).finished.connect(
                lambda: setattr(self, "_reporting", False)
            )


def _holds_budget(path: Path) -> bool:
    from budgets.workbook import holds_budget

    return holds_budget(path)
