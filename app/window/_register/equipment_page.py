"""The lab's own equipment: figures, calibrations, drift and intermediate checks."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu, QPushButton, QVBoxLayout, QWidget

from app.procedures.equipment import EQUIPMENT_KINDS, Equipment, ReferenceThermometer
from app.procedures.findings import Finding
from app.records import (
    Drift,
    EarlierCalibration,
    EquipmentEntry,
    IntermediateCheck,
    drifts,
    equipment_findings,
    standards_findings,
)
from app.window._parts import Rows, button, column, day_text, row
from app.window._register.calibration_dialog import CalibrationDialog
from app.window._register.clerk import Clerk
from app.window._register.entries_page import EntriesPage
from app.window._step_list import VerdictView
from resources.language import _
from widgets.dialogs import file_to_open
from widgets.exhibit_view import ExhibitView
from widgets.form import Form
from widgets.labels import TextLabel

if TYPE_CHECKING:
    from app.reports.dcc import ThermometerCertificate

__all__ = ["EquipmentPage"]

_CHECKS = ("checks", "check_months")


class EquipmentPage(EntriesPage):
    """An edit of the figures is a correction. A new certificate goes in as a calibration, which keeps the old one."""

    def __init__(self, clerk: Clerk) -> None:
        empty = _("No equipment yet. Press “Add”, import a list, or keep what is on a job's bench.")
        super().__init__(clerk, _blank, empty, ("item", "earlier", *_CHECKS))
        self.figures: Form | None = None
        self.checks = Form(_blank(), without=set(EquipmentEntry.model_fields) - set(_CHECKS))
        self.checks.changed.connect(self._take_checks)
        self.findings, self.standards = VerdictView(), VerdictView()
        self.calibrations = Rows(
            _("Calibrations"),
            [_("Calibrated on"), _("Certificate number"), _("Calibrated by"), _("Due on")],
            wide=(1, 2),
        )
        self.calibrations.setFixedHeight(8 * self.fontMetrics().lineSpacing())
        self.calibrations.itemActivated.connect(lambda item: self._look_at(self.calibrations.indexOfTopLevelItem(item)))
        self.accept_buttons: list[QPushButton] = []
        self._figures_place, self._drift_place, self._drift = QVBoxLayout(), QVBoxLayout(), QWidget()
        self._drift_place.addWidget(self._drift)
        self.add_tab(_("Figures"), self._figures_place, self.form)
        self.add_tab(_("History and drift"), self.calibrations, self._drift_place)
        advice = _("Compare it with a second standard or a fixed point between its calibrations (DKD-R 5-1, 9).")
        self.add_tab(_("Intermediate checks"), TextLabel(advice, tone="muted"), self.checks)
        self.calibration_button = button(_("New calibration…"), self._type_calibration)
        self.dcc_button = button(_("Read a digital certificate…"), lambda: self._choose_dcc(self.entry))
        self.add_action(self.calibration_button)
        self.add_action(self.dcc_button)
        self.add_menu = QMenu(self)
        for kind in EQUIPMENT_KINDS:
            self.add_menu.addAction(_(kind.title), partial(self._add_kind, kind))
        self.add_menu.addSeparator()
        self.add_menu.addAction(_("From a digital certificate…"), partial(self._choose_dcc, None))
        self.add_button.setMenu(self.add_menu)
        self.list.rows.hideColumn(1)  # the kind stands in the heading
        self.details.insertWidget(1, self.findings)
        self.side.insertWidget(1, self.standards)
        self.list.loaded.connect(self._check_standards)

    def forms(self) -> list[Form]:
        return [*filter(None, [self.figures]), self.form, self.checks]

    def show_entry(self, entry: EquipmentEntry, *, stored: bool) -> None:
        self.heading.setText(" · ".join(dict.fromkeys((entry.label, _(entry.item.title)))))
        self._show_figures(entry.item)
        self.checks.set_value(entry)
        self.dcc_button.setVisible(isinstance(entry.item, ReferenceThermometer))
        self.calibrations.clear()
        for item in (each.item for each in reversed(entry.calibrations)):
            self.calibrations.add(
                "", (day_text(item.calibrated_on), item.certificate, item.calibrated_by, day_text(item.due_on))
            )
        self._drift.setEnabled(False)  # what it proposes belongs to the entry as it was
        self.clerk.fetch(lambda: (equipment_findings(entry), drifts(entry)), self._show_supervision)

    def _add_kind(self, kind: type[Equipment]) -> None:
        self.add(EquipmentEntry.checked({"item": kind.checked({})}))

    def _show_figures(self, item: Equipment) -> None:
        if self.figures and type(self.figures.value()) is type(item):
            self.figures.set_value(item)
            return
        if self.figures:
            self.figures.blockSignals(True)
            self.figures.hide()
            self.figures.setParent(self)
            self.figures.deleteLater()
        self.figures = Form(item, columns=2)
        self.figures.changed.connect(lambda edited: self.edit(self.entry.changed(item=edited)))
        self._figures_place.addWidget(self.figures)

    def _take_checks(self, shown: EquipmentEntry) -> None:
        """A new row is by whoever is at this bench."""
        blank, technician = IntermediateCheck(), self.clerk.database.technician
        checks = [check.changed(technician=technician) if check == blank else check for check in shown.checks]
        self.edit(self.entry.changed(checks=checks, check_months=shown.check_months))

    def _check_standards(self) -> None:
        register = self.clerk.database.register
        self.clerk.fetch(lambda: standards_findings(register.entries(EquipmentEntry)), self.standards.show_findings)

    def _show_supervision(self, found: tuple[list[Finding], list[Drift]]) -> None:
        findings, drifting = found
        self.findings.show_findings(findings)
        self._drift.hide()
        self._drift.deleteLater()
        self._drift, self.accept_buttons = QWidget(), []
        layout = column(on=self._drift)
        layout.setContentsMargins(0, 0, 0, 0)
        for drift in drifting if self.entry else ():
            chart, explanation = ExhibitView(), TextLabel(drift.explanation)
            chart.set_exhibits([drift.chart])
            layout.addWidget(chart)
            layout.addLayout(line := row(explanation, wide=explanation))
            if drift.proposed == self.entry.item:
                line.addWidget(TextLabel("✓ " + _("This is its drift row."), tone="good", wrap=False))
            elif drift.proposed:
                self.accept_buttons.append(button(_("Take as its drift row"), partial(self._accept, drift)))
                line.addWidget(self.accept_buttons[-1])
        if not drifting:
            text = _("The drift is plotted once two calibrations have a curve or a check value in common.")
            layout.addWidget(TextLabel(text, tone="muted"))
        self._drift_place.addWidget(self._drift)

    def _accept(self, drift: Drift) -> None:
        self.save_with(lambda entry: entry.changed(item=drift.proposed))

    def _look_at(self, row_number: int) -> None:
        CalibrationDialog(self, self.entry, self.entry.calibrations[-1 - row_number]).open()

    def _type_calibration(self) -> None:
        self.commit()
        item = self.entry.item.changed(certificate="", calibrated_on=None, due_on=None)
        CalibrationDialog(self, self.entry, EarlierCalibration(item=item), self._enter).open()

    def _choose_dcc(self, entry: EquipmentEntry | None) -> None:
        self.commit()
        if path := file_to_open(self, _("Read a digital certificate"), f"{_('Digital certificates')} (*.xml)"):
            self.clerk.do(partial(_read, path, self.entry if entry else _blank()), self._check_dcc)

    def _check_dcc(self, found: tuple[EquipmentEntry, EarlierCalibration, "ThermometerCertificate"]) -> None:
        entry, calibration, certificate = found
        CalibrationDialog(self, entry, calibration, self._enter, certificate).open()

    def _enter(self, entry: EquipmentEntry) -> None:
        if self.entry and self.entry.uid == entry.uid:
            self.edit(entry)
        else:
            self.add(entry)
        self.save()


def _blank() -> EquipmentEntry:
    return EquipmentEntry(item=ReferenceThermometer())


def _read(path: Path, entry: EquipmentEntry) -> tuple[EquipmentEntry, EarlierCalibration, "ThermometerCertificate"]:
    from app.reports.dcc import read_dcc

    certificate = read_dcc(path)
    calibrations = entry.with_certificate(certificate).calibrations
    return (
        entry,
        next(each for each in calibrations if each.item.calibrated_on == certificate.calibrated_on),
        certificate,
    )
