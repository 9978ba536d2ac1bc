"""What all pages of the wizard share."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFrame, QLayout, QScrollArea, QWidget

from app.procedures.steps import Step
from app.window._session import JobSession
from resources.language import _
from widgets.form import Form, RecordTable, set_clause

__all__ = ["Page", "scrolling", "set_entries"]


class Page(QWidget):
    """Shows one step of a job. The wizard puts title, verdict and Back and Next around it."""

    whole_width = False
    """Whether the trend makes way for it even during a run."""
    has_chart = False
    """Whether the trend shrinks for it while nothing is being measured."""
    charts_changed = Signal()

    def __init__(self, session: JobSession, step: Step) -> None:
        super().__init__()
        self.session, self.step = session, step
        set_clause(self, _(step.clause or session.data.procedure.method))

    def refresh(self) -> None:
        """Show the session as it stands. Called when the page comes into view, and after each change while it is."""

    def commit(self) -> bool:
        """Take text that is still being typed; tell whether every entry in view is good."""
        editors: list[Form | RecordTable] = [*self.findChildren(Form), *self.findChildren(RecordTable)]
        return all([editor.commit() for editor in editors if editor.isVisibleTo(self)])  # noqa: C419 - ask each one


def scrolling(layout: QLayout) -> QScrollArea:
    """Return a frameless area in which a layout scrolls up and down."""
    content = QWidget()
    content.setLayout(layout)
    layout.setContentsMargins(0, 0, 6, 0)
    area = QScrollArea()
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidgetResizable(True)
    area.setWidget(content)
    return area


def set_entries(box: QComboBox, entries: list[str], *, keep_place: bool = True) -> None:
    """Fill a box anew only if its entries have changed, so that an open list stays open."""
    if entries != [box.itemText(index) for index in range(box.count())]:
        index = max(box.currentIndex(), 0) if keep_place else 0
        box.clear()
        box.addItems(entries)
        box.setCurrentIndex(min(index, len(entries) - 1))
