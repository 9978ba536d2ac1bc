"""The dialog in which a calibration of the lab's equipment is entered, or an earlier one is looked at."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from app.records import EarlierCalibration, EquipmentEntry
from app.window._page import scrolling
from app.window._parts import Dialog, column
from budgets.errors import InputError
from budgets.exhibits import Column, Table
from budgets.numbers import format_number
from resources.language import _
from widgets.exhibit_view import ExhibitView
from widgets.form import Form
from widgets.labels import TextLabel

if TYPE_CHECKING:
    from app.reports.dcc import ThermometerCertificate

__all__ = ["CalibrationDialog"]


class CalibrationDialog(Dialog):
    """Gives ``take`` the entry with the calibration. Without ``take``, nothing can be changed."""

    def __init__(
        self,
        parent: QWidget,
        entry: EquipmentEntry,
        calibration: EarlierCalibration,
        take: Callable[[EquipmentEntry], object] | None = None,
        certificate: "ThermometerCertificate | None" = None,
    ) -> None:
        title = _("Calibration of {item}").format(item=calibration.item.label)
        super().__init__(parent, title, _("Enter the calibration") if take else "")
        self._entry, self._take = entry, take
        self.form, self.values = Form(calibration.item, columns=2), Form(calibration)
        self.warnings, self.problem, points = TextLabel(), TextLabel(), ExhibitView()
        self.warnings.say("\n".join(f"!  {text}" for text in certificate.warnings) if certificate else "", "warning")
        self.problem.hide()
        if certificate:
            advice = _("Number, dates, U and any curve are from the file. Check them, and complete the other figures.")
            points.set_exhibits([_points(certificate)] if certificate.points else [])
        else:
            advice = _(
                "The figures are still those of the last calibration. Change all that the new certificate states."
            )
        if take:
            self.content.addWidget(TextLabel(advice))
        self.content.addWidget(self.warnings)
        self.content.addWidget(scrolling(column(self.form, self.values, points, None)), 1)
        self.content.addWidget(self.problem)
        for form in (self.form, self.values):
            form.set_read_only(take is None)
        self.form.field("certificate").setFocus()

    def accept(self) -> None:
        if self._take and self.form.commit() and self.values.commit():
            try:
                entry = self._entry.recalibrated(self.form.value(), self.values.value().values)
            except InputError as error:
                self.problem.say(str(error), "bad")
                return
            super().accept()
            self._take(entry)


def _points(certificate: "ThermometerCertificate") -> Table:
    def text(value: float | None) -> str:
        return "" if value is None else format_number(float(f"{value:.9g}"))

    columns = (Column(_("Reference"), "°C"), Column(_("Reading")), Column(_("Deviation"), "K"), Column("U", "K"))
    rows = tuple(
        (
            text(point.reference_c),
            "" if point.reading is None else f"{text(point.reading)} {point.unit}",
            text(point.deviation_k),
            text(point.expanded_k),
        )
        for point in certificate.points
    )
    return Table(_("Points in the certificate"), columns, rows)
