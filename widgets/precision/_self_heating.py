"""The self-heating tool: G from readings at several currents."""

import math
from functools import partial
from typing import Annotated

from pydantic import Field
from PySide6.QtWidgets import QHBoxLayout, QWidget

from budgets.exhibits import Chart, Column, Curve, Table
from budgets.fields import Ask, Record
from budgets.guidelines.lab_note import Estimate, SelfHeating, fit_self_heating
from budgets.numbers import format_decimal, format_number, round_result
from budgets.sensors import AnySensor, standard_sensor
from resources.language import N_, _
from widgets._chart_view import ChartView
from widgets.background import Background
from widgets.exhibit_view import ExhibitView
from widgets.form import Form
from widgets.labels import TextLabel
from widgets.precision._figures import digits, estimates_table
from widgets.precision._frame import column

__all__ = ["SelfHeatingView"]


class _Reading(Record):
    current_ma: Annotated[float | None, Field(ge=1e-4, le=100), Ask(N_("Measuring current"), "mA")] = None
    resistance_ohm: Annotated[float | None, Field(gt=0), Ask(N_("Mean resistance"), "Ω")] = None


class _Series(Record):
    sensor: Annotated[AnySensor, Ask(N_("Sensor"))] = Field(default_factory=lambda: standard_sensor("pt100"))
    drifting: Annotated[
        bool, Ask(N_("Take out a steady drift"), hint=N_("The readings must be evenly spaced in time."))
    ] = False
    readings: Annotated[
        tuple[_Reading, ...], Field(max_length=1000), Ask(N_("Readings, in the order in which they were taken"))
    ] = (_Reading(),) * 7


class SelfHeatingView(QWidget):
    """What it shows always belongs to the latest entries."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._background = Background(self)
        self._form = Form(_Series())
        self._form.changed.connect(self._refit)
        self._summary, self._chart, self._tables = TextLabel(bold=True), ChartView(), ExhibitView()
        self._summary.setObjectName("summary")
        guidance = _(
            "Hold the mounted sensor at a steady temperature, and go back to the lowest current between the others: "
            "0.25, 0.5, 0.25, 0.75, 0.25, 1, 0.25 mA. Let each settle, average it, and type or paste it here."
        )
        layout = QHBoxLayout(self)
        layout.addWidget(column([TextLabel(guidance, tone="muted"), self._form]), 2)
        layout.addWidget(column([self._summary, self._chart, self._tables], self._chart), 3)
        self._refit()

    def _refit(self) -> None:
        series: _Series = self._form.value()
        pairs = [(each.current_ma, each.resistance_ohm) for each in series.readings]
        currents_ma = [current_ma for current_ma, ohm in pairs if current_ma and ohm]
        ohms = [ohm for current_ma, ohm in pairs if current_ma and ohm]
        if lacking := next((number for number, pair in enumerate(pairs, 1) if pair.count(None) == 1), 0):
            self._refuse(series, _("Row {number} needs both a current and a resistance.").format(number=lacking))
            return
        work = partial(fit_self_heating, series.sensor, currents_ma, ohms, drifting=series.drifting)
        self._background.run(work, partial(self._show, series, currents_ma), partial(self._refuse, series))

    def _refuse(self, series: _Series, cause: str) -> None:
        if series is self._form.value():
            self._summary.say(cause, "muted")
            self._chart.hide()
            self._tables.set_exhibits([])

    def _show(self, series: _Series, currents_ma: list[float], fit: SelfHeating) -> None:
        if series is self._form.value():
            self._summary.say(_summary(fit), None if fit.g_mw_per_k else "warning")
            self._chart.set_chart(_chart(fit))
            self._chart.show()
            self._tables.set_exhibits([_results(fit), _by_current(fit, currents_ma)])


def _summary(fit: SelfHeating) -> str:
    if (g := fit.g_mw_per_k) is None:
        return _("The readings show no warming beyond their scatter. Use higher currents, or average for longer.")
    if math.isnan(g.expanded):
        return _("G = {g} mW/K. One more reading would give its uncertainty.").format(
            g=format_number(g.value, digits=3)
        )
    value, expanded = map(format_decimal, round_result(*g))
    return _("G = {g} mW/K, with U = {expanded} mW/K.").format(g=value, expanded=expanded)


def _results(fit: SelfHeating) -> Table:
    entries: list[tuple[str, Estimate, str]] = [
        (_("Thermal resistance 1/G"), fit.k_per_mw.scaled(1000), "mK/mW"),
        (_("Temperature at zero current"), fit.zero_power_c, "°C"),
    ]
    if fit.drift_k:
        entries.append((_("Drift from reading to reading"), fit.drift_k.scaled(1000), "mK"))
    note = _("U is for 95 % and from the scatter alone. A meter that errs differently at each current adds to it.")
    return estimates_table("", entries, note)


def _by_current(fit: SelfHeating, currents_ma: list[float]) -> Table:
    powers_mw = dict(sorted(zip(currents_ma, fit.powers_mw, strict=True)))
    rows = tuple(
        (digits(current_ma, 3), digits(power_mw, 3), digits(1000 * power_mw * fit.k_per_mw.value, 3))
        for current_ma, power_mw in powers_mw.items()
    )
    columns = (Column(_("Measuring current"), "mA"), Column(_("Power"), "mW"), Column(_("Self-heating"), "mK"))
    return Table("", columns, rows)


def _chart(fit: SelfHeating) -> Chart:
    most_mw = max(fit.powers_mw)
    curves = (
        Curve(_("Readings"), fit.powers_mw, tuple(1000 * each for each in fit.rises_k)),
        Curve("P/G", (0.0, most_mw), (0.0, 1000 * most_mw * fit.k_per_mw.value), style="line"),
    )
    return Chart(_("Self-heating"), _("Power / mW"), _("Self-heating / mK"), curves)
