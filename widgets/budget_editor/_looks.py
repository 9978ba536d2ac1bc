"""How the table's header, cells and result row are drawn, and the editors of its cells."""

from collections.abc import Mapping

from PySide6.QtCore import QAbstractItemModel, QRect, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent, QPalette, QPen
from PySide6.QtWidgets import (
    QComboBox,
    QHeaderView,
    QLineEdit,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionHeader,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from budgets.gum import display
from resources.language import N_, _
from widgets.budget_editor._cells import column_title
from widgets.budget_editor._rows import MARKS, Index, Rows
from widgets.budget_editor._typeset import draw_runs, runs_width
from widgets.theme import tint, tone_colour

__all__ = ["Cells", "Header", "ResultRow", "column_width"]

_Align = Qt.AlignmentFlag
_PAD = 5
_FLAG = "⚠"
_SIGNS = {column.key: column.sign for column in display.COLUMNS}
_BROKEN_TITLES = {  # one word each in German, which only a translator can break
    "standard": N_("Standard\nuncertainty"),
    "sensitivity": N_("Sensitivity\ncoefficient"),
    "contribution": N_("Uncertainty\ncontribution"),
}
_ALIGNMENT = dict.fromkeys(("name", "note", "distribution"), _Align.AlignLeft) | {"divisor": _Align.AlignHCenter}


def column_width(rows: Rows, key: str, result: Mapping[str, str], font: QFont) -> int:
    """Return the width at which a column's title, cells and result are whole."""
    metrics, bold = QFontMetrics(font), _bold(font)
    if key == "mark":
        return metrics.height() * (1 if rows.constants else 2) + 2 * _PAD + 2
    texts = [cells.get(key, "") for cells in rows.cells]
    if key == "symbol":
        longest = (*sorted(texts, key=metrics.horizontalAdvance)[-5:], result.get(key, ""))
        widths = [runs_width(display.symbol_runs(symbol), font) + 2 for symbol in longest]
    elif key in ("name", "note", "share"):
        widths = [metrics.horizontalAdvance("0" * (11 if key == "share" else 18))]
    else:
        widths = [*map(metrics.horizontalAdvance, texts), QFontMetrics(bold).horizontalAdvance(result.get(key, ""))]
    title = max(map(metrics.horizontalAdvance, _title_lines(key).split("\n")))
    return min(max(title, *widths), metrics.horizontalAdvance("0" * 28)) + 2 * _PAD + 4


def _title_lines(key: str) -> str:
    if key in _BROKEN_TITLES:
        return _(_BROKEN_TITLES[key])
    title = column_title(key)
    breaks = [f"{title[:place]}\n{title[place + 1 :]}" for place, sign in enumerate(title) if sign == " "]
    return min(breaks, key=lambda text: max(map(len, text.split("\n"))), default=title)


def _bold(font: QFont) -> QFont:
    bold = QFont(font)
    bold.setBold(True)
    return bold


def _draw_cell(painter: QPainter, rect: QRect, key: str, text: str, colour: QColor) -> None:
    if key == "symbol":
        draw_runs(painter, rect, display.symbol_runs(text), colour)
        return
    painter.setPen(colour)
    shown = painter.fontMetrics().elidedText(" ".join(text.split("\n")), Qt.TextElideMode.ElideRight, rect.width())
    painter.drawText(rect, _ALIGNMENT.get(key, _Align.AlignRight) | _Align.AlignVCenter, shown)


class Header(QHeaderView):
    """Titles on two lines, with the guideline's sign below."""

    def __init__(self, rows: Rows, parent: QWidget) -> None:
        super().__init__(Qt.Orientation.Horizontal, parent)
        self._rows = rows

    def sizeHint(self) -> QSize:
        return QSize(super().sizeHint().width(), 3 * self.fontMetrics().height() + 7)

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        option = QStyleOptionHeader()
        self.initStyleOption(option)
        option.rect = rect
        painter.save()
        self.style().drawControl(QStyle.ControlElement.CE_HeaderSection, option, painter, self)
        key, line = self._rows.keys[section], self.fontMetrics().height()
        colour = self.palette().color(QPalette.ColorRole.ButtonText)
        painter.setPen(colour)
        painter.setFont(self.font())
        painter.drawText(rect.adjusted(0, 2, 0, -line - 4), _Align.AlignCenter, _title_lines(key))
        draw_runs(painter, rect.adjusted(0, 2 * line, 0, -2), _SIGNS.get(key, ()), colour, centred=True)
        painter.restore()


class Cells(QStyledItemDelegate):
    """Draws and edits the cells."""

    def __init__(self, rows: Rows, parent: QWidget) -> None:
        super().__init__(parent)
        self._rows = rows

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        quantity, key = self._rows.quantities[index.row()], self._rows.keys[index.column()]
        mark = MARKS.get(quantity.origin)
        text_colour = option.palette.color(QPalette.ColorGroup.Active, QPalette.ColorRole.Text)
        colour = text_colour if quantity.enabled else tone_colour("muted")
        painter.save()
        painter.fillRect(option.rect, option.palette.base())
        if mark and key in ("estimate", "stated"):
            painter.fillRect(option.rect, tint(mark[1]))
        self._draw_ground(painter, option, index)
        font = QFont(option.font)
        font.setItalic(quantity.origin == "edited" and key in ("estimate", "stated"))
        font.setStrikeOut(not quantity.enabled and key in ("symbol", "name", "stated"))
        rect = option.rect.adjusted(_PAD, 0, -_PAD, 0)
        if self._rows.flagged(index):
            rect = self._draw_flag(painter, option.rect)
        elif key == "share" and (row := self._rows.draft.rows.get(quantity.symbol)):
            bar = option.rect.adjusted(2, 3, -2, -3)
            bar.setWidth(round(bar.width() * min(abs(row.share), 1)))
            painter.fillRect(bar, tint("accent" if row.share > 0 else "warning", 0.4))
        painter.setFont(font)
        _draw_cell(painter, rect, key, index.data(), tone_colour(mark[1]) if mark and key == "mark" else colour)
        if key == "name" and not self._rows.constants:
            self._draw_source(painter, rect, index)
        painter.restore()

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if self._rows.keys[index.column()] != "distribution":
            return QLineEdit(parent)
        box = QComboBox(parent)
        box.addItems([_(label) for label in display.DISTRIBUTIONS.values()])
        box.setCurrentText(index.data())
        box.setMinimumWidth(box.sizeHint().width())
        box.activated.connect(lambda: self._finish(box))
        QTimer.singleShot(0, box, lambda: box.showPopup() if box.isVisible() else None)
        return box

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QLineEdit) and not editor.isModified():
            editor.setText(index.data(Qt.ItemDataRole.EditRole))
            editor.selectAll()

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QComboBox):
            model.setData(index, editor.currentText())
        elif isinstance(editor, QLineEdit) and editor.isModified():
            text = editor.text()
            editor.setModified(False)
            model.setData(index, text)

    def _finish(self, box: QComboBox) -> None:
        # A row made a constant leaves the table, so its editor is closed before the entry is made.
        view, text = self.parent(), box.currentText()
        if isinstance(view, QTableView):
            index = view.currentIndex()
            self.closeEditor.emit(box)
            self._rows.setData(index, text)

    def _draw_ground(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        """Draw the switch, and a selection light enough to leave tints and bars readable."""
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, tint("accent", 0.2))
        if index.column() == 0:
            plain = QStyleOptionViewItem(option)
            self.initStyleOption(plain, index)
            plain.text = ""
            plain.state &= ~(QStyle.StateFlag.State_Selected | QStyle.StateFlag.State_HasFocus)
            option.widget.style().drawControl(QStyle.ControlElement.CE_ItemViewItem, plain, painter, option.widget)
        if option.state & QStyle.StateFlag.State_HasFocus:
            painter.setPen(QPen(tone_colour("accent"), 2))
            painter.drawRect(option.rect.adjusted(1, 1, -1, -1))

    def _draw_flag(self, painter: QPainter, cell: QRect) -> QRect:
        """Flag a cell, and return the room that is left for its value."""
        painter.fillRect(cell, tint("bad", 0.2))
        painter.setPen(QPen(tone_colour("bad"), 2))
        painter.drawRect(cell.adjusted(1, 1, -1, -1))
        painter.drawText(cell.adjusted(3, 0, 0, 0), _Align.AlignLeft | _Align.AlignVCenter, _FLAG)
        return cell.adjusted(4 + painter.fontMetrics().horizontalAdvance(_FLAG), 0, -_PAD, 0)

    def _draw_source(self, painter: QPainter, rect: QRect, index: Index) -> None:
        """Let the source note follow the description as far as there is room; a corner shows that there is one."""
        quantity = self._rows.quantities[index.row()]
        source = quantity.note
        if source:
            corner = rect.right() + _PAD
            for line in range(6):
                painter.fillRect(corner - 5 + line, rect.top() + line, 6 - line, 1, tone_colour("accent"))
        if quantity.budget:
            source = _("from step {number}").format(number=self._rows.draft.step_number(quantity.budget))
        rest = rect.adjusted(painter.fontMetrics().horizontalAdvance(index.data() + "  "), 0, 0, 0)
        if rest.width() > 2 * rect.height():
            _draw_cell(painter, rest, "note", source, tone_colour("muted"))


class ResultRow(QWidget):
    """The table's last row, which stays in view while the others scroll."""

    def __init__(self, table: QTableView, rows: Rows) -> None:
        super().__init__()
        self._table, self._rows = table, rows
        self.cells: Mapping[str, str] = {}
        self.setFixedHeight(self.fontMetrics().height() + 12)
        table.horizontalHeader().sectionResized.connect(self._follow)
        table.horizontalScrollBar().valueChanged.connect(self._follow)

    def set_cells(self, cells: Mapping[str, str]) -> None:
        self.cells = cells
        self.setAccessibleName(" ".join(filter(None, cells.values())))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = self.palette().color(QPalette.ColorRole.Text)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            painter.fillRect(self.rect(), tint("muted"))
            painter.fillRect(0, 0, self.width(), 1, colour)
            painter.fillRect(0, self.height() - 1, self.width(), 1, colour)
            painter.setFont(_bold(self.font()))
            painter.setClipRect(self.rect())
            for column, key in enumerate(self._rows.keys):
                left = self._table.frameWidth() + self._table.columnViewportPosition(column) + _PAD
                rect = QRect(left, 0, self._table.columnWidth(column) - 2 * _PAD - 1, self.height())
                _draw_cell(painter, rect, key, self.cells.get(key, ""), colour)

    def _follow(self) -> None:
        self.update()
