"""Starts Qt, gives it the lab's look, and catches what nobody expected."""

import contextlib
import logging
import logging.handlers
import signal
import sys
import threading
from collections.abc import Callable
from types import TracebackType

from PySide6.QtCore import QLibraryInfo, QLocale, Qt, QTimer, QTranslator
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from app import __version__
from app.settings import read_settings
from app.window._focus import ring_focus
from app.window._garbage import GarbageCollector
from resources import resource_path
from resources.folders import data_folder
from resources.language import current_language
from widgets.theme import is_dark

__all__ = ["prepare_application", "run_window", "use_theme"]

_ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # no system has all four
_Role = QPalette.ColorRole
_DARK = {
    _Role.Window: "#2b2e33",
    _Role.Base: "#1d1f23",
    _Role.AlternateBase: "#26292e",
    _Role.Highlight: "#2f6fb5",
    _Role.HighlightedText: "#ffffff",
    _Role.Link: "#7ab8ff",
    _Role.PlaceholderText: "#8b939d",
    _Role.ToolTipBase: "#1d1f23",
    _Role.ToolTipText: "#ffffff",
}


def run_window(demo: str | None = None) -> int:
    """Show the main window, with a demo if one is named, until it is closed."""
    from app.window._main_window import MainWindow

    application = prepare_application()
    window = MainWindow()
    _report_errors_to(window.unexpected.emit)
    window.show()
    if demo:
        window.open_demo(demo)
    # Ctrl+C, a closed terminal and a system that shuts down must leave the bench as safe as closing the window does.
    for number in signal.Signals:
        if number.name in _ENDING_SIGNALS and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *arguments: window.shut_down())
    application.aboutToQuit.connect(lambda: window.shut_down() if window.isVisible() else None)  # Windows sends none
    heartbeat = QTimer(window)  # Python handles signals only while it runs
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start(300)
    return application.exec()


def prepare_application() -> QApplication:
    """Return the application with its name, icon, language and theme."""
    sys.setswitchinterval(0.001)  # a computing thread gives way to the window within a millisecond
    application = QApplication.instance() or QApplication(sys.argv[:1])
    assert isinstance(application, QApplication)
    if not application.findChild(GarbageCollector):
        GarbageCollector(application)
        application.focusChanged.connect(ring_focus)
    application.setApplicationName("Icepoint")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("icepoint")
    application.setWindowIcon(QIcon(str(resource_path("icons", "icepoint.svg"))))
    application.setStyle("Fusion")
    translator = QTranslator(application)
    folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
    if translator.load(QLocale(current_language()), "qtbase", "_", folder):
        application.installTranslator(translator)
    use_theme(str(read_settings().get("theme", "")))
    return application


def use_theme(theme: str) -> None:
    """Be "light" or "dark", or follow the system."""
    schemes = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
    QApplication.setPalette(QPalette())
    QApplication.styleHints().setColorScheme(schemes.get(theme, Qt.ColorScheme.Unknown))
    if theme == "dark" and QApplication.palette().color(_Role.Window).lightness() >= 128:  # a desktop without schemes
        palette = QPalette(QColor("#3a3e45"), QColor(_DARK[_Role.Window]))
        for role, colour in _DARK.items():
            palette.setColor(role, QColor(colour))
        for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
            palette.setColor(role, QColor("#e8eaed"))
            palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#8b939d"))
        QApplication.setPalette(palette)
    if is_dark():  # the style outlines a tick box in a darker shade of the window's colour
        outlined = QApplication.palette()
        outlined.setColor(_Role.Window, QColor("#9aa2ac"))
        for kind in ("QCheckBox", "QRadioButton", "QGroupBox", "QAbstractItemView", "QLineEdit", "QPlainTextEdit"):
            QApplication.setPalette(outlined, kind)  # type: ignore[arg-type]  # the stub says bytes, Qt takes text


def _report_errors_to(show: Callable[[str, str], object]) -> None:
    """Log each unexpected error of any thread, and hand its message and the log's place to ``show``."""
    path = data_folder("icepoint.log")
    log = logging.getLogger("icepoint")
    log.addHandler(
        logging.handlers.RotatingFileHandler(path, maxBytes=10**6, backupCount=2, encoding="utf-8", delay=True)
    )
    log.handlers[-1].setFormatter(logging.Formatter(f"%(asctime)s Icepoint {__version__}: %(message)s"))

    def report(kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            log.error("unexpected error", exc_info=(kind, error or kind(), trace))
        show(f"{kind.__name__}: {error}", str(path))

    sys.excepthook = report
    threading.excepthook = lambda failure: report(failure.exc_type, failure.exc_value, failure.exc_traceback)
