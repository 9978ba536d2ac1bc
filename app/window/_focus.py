"""Where the keyboard is, and where it goes. The style's own mark on buttons and lists is too faint to follow."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QAbstractButton, QAbstractScrollArea, QComboBox, QFrame, QLineEdit, QWidget

from widgets.theme import tone_colour

__all__ = ["ring_focus", "tab_stops"]


def ring_focus(left: QWidget | None, entered: QWidget | None) -> None:
    """Frame the widget that has got the focus, once the Tab key has been used in its window."""
    if isinstance(entered, QAbstractButton | QComboBox | QLineEdit | QAbstractScrollArea):
        window = entered.window()
        if window.testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange):
            _Ring(entered).show()


def tab_stops(parent: QWidget) -> list[QWidget]:
    """Return the widgets within one at which the Tab key stops, in their order."""
    stops, window = [], parent.window()
    widget = window.nextInFocusChain()
    while widget and widget is not window:
        takes_tab = widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy()
        if takes_tab and widget.isVisible() and parent.isAncestorOf(widget):
            stops.append(widget)
        widget = widget.nextInFocusChain()
    return stops


class _Ring(QFrame):
    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self.setObjectName("focus ring")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setFrameShape(QFrame.Shape.Box)
        self.setLineWidth(2)
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.WindowText, tone_colour("accent"))
        self.setPalette(palette)
        self.setForegroundRole(QPalette.ColorRole.WindowText)
        self.resize(widget.size())
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget):
            self.resize(watched.size())
        elif event.type() == QEvent.Type.FocusOut:
            self.hide()
            self.deleteLater()
        return False
