"""The budget editor as a whole."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeySequence
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QTabBar, QToolButton, QVBoxLayout, QWidget

from budgets.gum import Budget, Result, display
from resources.language import N_, _
from widgets.budget_editor._details import DetailsPanel
from widgets.budget_editor._draft import Draft
from widgets.budget_editor._equation import Equation
from widgets.budget_editor._looks import ResultRow
from widgets.budget_editor._messages import RefusalBar, Summary, legend
from widgets.budget_editor._monte_carlo import MonteCarloPanel
from widgets.budget_editor._panels import ConstantsPanel, CorrelationsPanel, CurvesPanel, ResultPanel
from widgets.budget_editor._table import RowTable, action_button, add_action
from widgets.labels import TextLabel, plain_tip

__all__ = ["BudgetEditor"]

_PANELS = {
    "details": (N_("Row details"), DetailsPanel),
    "constants": (N_("Constants"), ConstantsPanel),
    "correlations": (N_("Correlations"), CorrelationsPanel),
    "curves": (N_("Sensor curves"), CurvesPanel),
    "result": (N_("Coverage and result"), ResultPanel),
    "monte_carlo": (N_("Monte Carlo"), MonteCarloPanel),
}
_PANEL_LINES = 13


class BudgetEditor(QWidget):
    """Shows a budget as the guideline's tables do, one tab for each chained step, and edits all of it."""

    changed = Signal(object)
    """The whole `Budget` after an edit, undo or redo. A budget without a result is never announced."""
    touched = Signal()
    """Any edit, undo or redo, also one that leaves the budget unfinished."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        draft = self._draft = Draft(Budget(model="y = 0", unit=""), self)
        self._panels: dict[str, QScrollArea] = {}
        self._panel_buttons: dict[str, QToolButton] = {}
        self._tabs = QTabBar()
        self._tabs.setExpanding(False)
        self._tabs.setDrawBase(False)
        self._tabs.tabBarClicked.connect(self.commit)
        self._tabs.currentChanged.connect(draft.open_step)
        self._title = TextLabel(bold=True, wrap=False)
        self._title.setMinimumWidth(1)
        self._equation, self._table = Equation(draft), RowTable(draft)
        self._result_row = ResultRow(self._table, self._table.rows)
        self._undo = add_action(self, _("Undo"), QKeySequence.StandardKey.Undo, draft.undo)
        self._redo = add_action(self, _("Redo"), QKeySequence.StandardKey.Redo, draft.redo)
        self._edit_model = add_action(self, _("Edit model"), "Ctrl+M", self._equation.start_typing)
        self._lay_out()
        self._table.details_wanted.connect(partial(self._show_panel, "details", shown=True))
        draft.updated.connect(self._refresh)
        draft.edited.connect(self._announce)
        draft.updated.emit()

    def budget(self) -> Budget:
        """Return the budget with every entry that was taken."""
        return self._draft.budget

    def result(self) -> Result | None:
        """Return the budget's result, or None while it is unfinished."""
        return self._draft.result

    def set_budget(self, budget: Budget, *, keep_view: bool = False, keep_undo: bool = False) -> None:
        """Show a budget without announcing it.

        ``keep_view`` keeps the open step, the selection and the scroll position. ``keep_undo`` keeps the history,
        and is only for the same budget worked out again: undo must not bring back another point's values.
        """
        self._draft.load(budget, keep_step=keep_view, keep_undo=keep_undo)
        if not keep_view:
            self._table.selectionModel().clear()
            self._table.scrollToTop()

    def set_read_only(self, read_only: bool) -> None:
        """Show the budget, but take no change. Copying and Monte Carlo still work."""
        if read_only != self._draft.read_only:
            self._draft.read_only = read_only
            self._draft.updated.emit()

    def commit(self) -> None:
        """Take text that is still being typed, as leaving its field does."""
        focused = self.focusWidget()
        if focused and focused.hasFocus() and not isinstance(focused, QToolButton):
            self._table.setFocus()

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Pass the focus on. As a focus proxy, the table would make Tab jump over all that stands above it."""
        self._table.setFocus()

    def _lay_out(self) -> None:
        top = QHBoxLayout()
        top.setSpacing(3)
        top.addWidget(self._tabs)
        top.addSpacing(3)
        top.addWidget(self._title, 1)
        table = self._table
        actions = (
            self._edit_model,
            table.add,
            table.remove,
            table.up,
            table.down,
            table.switch,
            self._undo,
            self._redo,
        )
        self._buttons = [action_button(action, self.commit) for action in actions]
        for button in self._buttons:
            top.addWidget(button)
        rows = QVBoxLayout()
        rows.setSpacing(0)
        rows.addWidget(table, 1)
        rows.addWidget(self._result_row)
        layout = self._layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addLayout(top)
        layout.addWidget(self._equation)
        layout.addLayout(rows, 1)
        layout.addWidget(RefusalBar(self._draft))
        layout.addWidget(Summary(self._draft))
        layout.addStretch()
        layout.addLayout(self._panel_bar())

    def _panel_bar(self) -> QHBoxLayout:
        bar = QHBoxLayout()
        bar.setSpacing(3)
        for number, (key, panel) in enumerate(_PANELS.items(), 1):
            action = add_action(self, _(panel[0]), f"Ctrl+{number}", partial(self._toggle_panel, key))
            action.setCheckable(True)
            button = self._panel_buttons[key] = action_button(action, self.commit)
            button.setObjectName(key)
            bar.addWidget(button)
        bar.addStretch()
        bar.addWidget(legend())
        return bar

    def _toggle_panel(self, key: str) -> None:
        self._show_panel(key, shown=self._panel_buttons[key].defaultAction().isChecked())

    def _show_panel(self, key: str, *, shown: bool) -> None:
        self.commit()
        if key == "details" and not self._table.currentIndex().isValid():
            self._table.setCurrentIndex(self._table.rows.index(0, 1))
        if key not in self._panels:
            area = self._panels[key] = QScrollArea()
            area.setFrameShape(QFrame.Shape.NoFrame)
            area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            area.setWidgetResizable(True)
            area.setWidget(_PANELS[key][1](self._draft))
            area.setFixedHeight(_PANEL_LINES * self.fontMetrics().height())
            self._layout.addWidget(area)
        for other, button in self._panel_buttons.items():
            button.defaultAction().setChecked(shown and other == key)
            font = button.font()
            font.setUnderline(button.isChecked())  # a pressed button hardly shows on a dark palette
            button.setFont(font)
            if other in self._panels:
                self._panels[other].setVisible(shown and other == key)
        self._layout.activate()
        self._table.scrollTo(self._table.currentIndex())

    def _refresh(self) -> None:
        draft, table = self._draft, self._table
        self._show_tabs()
        self._title.setText(display.budget_title(draft.step))
        self._title.setToolTip(plain_tip(self._title.text()))
        self._result_row.set_cells(table.result_cells())
        self._undo.setEnabled(bool(draft.past) and not draft.read_only)
        self._redo.setEnabled(bool(draft.future) and not draft.read_only)
        self._edit_model.setEnabled(not draft.read_only)
        for button in self._buttons:
            button.setVisible(not draft.read_only)

    def _show_tabs(self) -> None:
        tabs, steps = self._tabs, self._draft.steps
        tabs.blockSignals(True)
        while tabs.count() > len(steps):
            tabs.removeTab(tabs.count() - 1)
        while tabs.count() < len(steps):
            tabs.addTab(_("Step {number}").format(number=tabs.count() + 1))
        for index, step in enumerate(steps):
            tabs.setTabToolTip(index, plain_tip(display.budget_title(step)))
        tabs.setCurrentIndex(self._draft.index)
        tabs.blockSignals(False)
        tabs.setVisible(len(steps) > 1)

    def _announce(self) -> None:
        self.touched.emit()
        if self._draft.result:
            self.changed.emit(self._draft.budget)
