"""A one-line editor for a sensor's curve."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QStyle, QStyleOptionComboBox, QStylePainter, QToolButton, QWidget

from budgets.sensors import STANDARD_SENSORS, AnySensor, standard_sensor
from resources.language import _
from widgets._sensor_dialog import SensorDialog, range_text
from widgets.labels import plain_tip

__all__ = ["SensorField"]


class _List(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling a page must not change a curve

    def paintEvent(self, event: QPaintEvent) -> None:
        """End a title that is too long in dots: cut off, R₀ = 100.0123 Ω would read as another number."""
        if self.currentIndex() < 0:
            super().paintEvent(event)
            return
        option: Any = QStyleOptionComboBox()
        self.initStyleOption(option)
        control = QStyle.ComplexControl.CC_ComboBox
        room = self.style().subControlRect(control, option, QStyle.SubControl.SC_ComboBoxEditField, self).width() - 2
        option.currentText = self.fontMetrics().elidedText(self.currentText(), Qt.TextElideMode.ElideRight, room)
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(control, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)


class SensorField(QWidget):
    """Picks a standard curve, or opens a dialog for individual coefficients and sensor files."""

    changed = Signal(object)

    def __init__(self, parent: QWidget | None = None, *, optional: bool = False) -> None:
        super().__init__(parent)
        self._standard: list[AnySensor | None] = [None] if optional else []
        self._standard += [standard_sensor(name) for name in STANDARD_SENSORS]
        self._listed: list[AnySensor | None] = []
        self._value: AnySensor | None = None
        self._list = _List()
        self._list.setAccessibleName(_("Sensor curve"))
        self._list.setPlaceholderText(_("Choose a curve"))
        self._list.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._list.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._list.setMinimumContentsLength(14)
        self._list.activated.connect(lambda index: self._take(self._listed[index], self._own()))
        button = QToolButton()
        button.setText(_("Edit…"))
        button.setToolTip(_("Enter individual coefficients or a transmitter's span; load or save a sensor file"))
        button.clicked.connect(self._edit)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(self._list, 1)
        layout.addWidget(button)
        self.setFocusProxy(self._list)
        self.set_value(None)

    def value(self) -> AnySensor | None:
        """Return the sensor, or None while none is chosen."""
        return self._value

    def set_value(self, sensor: AnySensor | None) -> None:
        """Show a sensor without announcing it."""
        self._show(sensor, self._own() if sensor == self._value else None)

    def _own(self) -> AnySensor | None:
        """Return the individual curve, which stays in the list so that a slip of the hand does not lose it."""
        return self._listed[0] if len(self._listed) > len(self._standard) else None

    def _show(self, sensor: AnySensor | None, own: AnySensor | None) -> None:
        self._value = sensor
        own = own if sensor is None or sensor in self._standard else sensor
        listed = [own, *self._standard] if own else self._standard
        if listed != self._listed:
            self._listed = listed
            self._list.clear()
            self._list.addItems([entry.title if entry else _("None") for entry in listed])
        self._list.setCurrentIndex(listed.index(sensor) if sensor in listed else -1)
        self._list.setToolTip(plain_tip(f"{sensor.title}\n{range_text(sensor)}") if sensor else "")

    def _take(self, sensor: AnySensor | None, own: AnySensor | None) -> None:
        before = self._value
        self._show(sensor, own)
        if sensor != before:
            self.changed.emit(sensor)

    def _edit(self) -> None:
        dialog = SensorDialog(self._value, self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(lambda: self._take(dialog.sensor, self._own()))
        dialog.open()
