"""The measurement planner: the errors of a resistance measurement against its current."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from PySide6.QtCore import Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from budgets.budget_file import write_budget
from budgets.errors import InputError
from budgets.exhibits import Cell, Chart, Column, Curve, Table
from budgets.fields import Ask, Record
from budgets.guidelines.lab_note import TERMS, Circuit, meter_limit_ohm, operating_point
from budgets.gum import Budget, display, evaluate
from budgets.numbers import format_number
from budgets.sensors import AnySensor, standard_sensor
from resources.language import N_, _
from widgets._chart_view import ChartView
from widgets.background import Background
from widgets.dialogs import file_to_save
from widgets.exhibit_view import ExhibitView
from widgets.form import Form
from widgets.labels import TextLabel
from widgets.precision._figures import digits
from widgets.precision._frame import column

__all__ = ["PlannerView"]

_Size = Annotated[float, Field(ge=0, le=1e9)]
_Positive = Annotated[float, Field(ge=1e-6, le=1e9)]
_STEPS = 80
_DECADES_SHOWN = 4
_PASTED = ("symbol", "name", "estimate", "stated", "standard", "distribution", "divisor")


def _by_data_sheet(plan: "_Plan") -> bool:
    return plan.meter_by == "range"


def _is_calibrated(plan: "_Plan") -> bool:
    return plan.calibrated


class _Plan(Record):
    sensor: Annotated[AnySensor, Ask(N_("Sensor"))] = Field(default_factory=lambda: standard_sensor("pt100"))
    t_c: Annotated[
        float | None,
        Ask(N_("Temperature"), "°C", hint=N_("Left empty: R₀ and the mean slope from 0 °C to 100 °C.")),
    ] = None
    current_ma: Annotated[float, Field(ge=1e-4, le=100), Ask(N_("Measuring current"), "mA")] = 1.0
    meter_by: Annotated[
        Literal["voltage", "range"],
        Ask(
            N_("Meter's error"),
            choices={"voltage": N_("Of reading, and a voltage"), "range": N_("Of reading, and of range")},
        ),
    ] = "voltage"
    of_reading_ppm: Annotated[_Size, Ask(N_("Of reading ±"), "ppm", hint=N_("The error of its current."))] = 0.7
    voltage_uv: Annotated[_Size, Ask(N_("Voltage ±"), "µV", when=lambda plan: not _by_data_sheet(plan))] = 1.0
    of_range_ppm: Annotated[_Size, Ask(N_("Of range ±"), "ppm", when=_by_data_sheet)] = 2.0
    range_ohm: Annotated[
        _Positive,
        Ask(N_("Range"), "Ω", hint=N_("The one that has this current. Others keep its voltage."), when=_by_data_sheet),
    ] = 3000.0
    integration_s: Annotated[_Positive, Ask(N_("Integration time"), "s")] = 100.0
    age_days: Annotated[_Positive, Ask(N_("Days since the meter's calibration"))] = 365.0
    noise_index_ppm: Annotated[
        _Size, Ask(N_("Noise index"), "ppm", hint=N_("In µV/V per decade: 0.01 for thin film, 0.001 for wire."))
    ] = 0.01
    thermal_emf_uv: Annotated[_Size, Ask(N_("Thermal EMF ±"), "µV", hint=N_("In the sense leads."))] = 1.0
    lead_ohm: Annotated[
        _Size, Ask(N_("Lead resistance ±"), "Ω", "mΩ", N_("What lies between the sense leads and is not known."))
    ] = 0.009
    g_mw_per_k: Annotated[
        _Positive, Ask(N_("Self-heating factor G"), "mW/K", hint=N_("Thin film: about 5 in air, 50 in water."))
    ] = 20.0
    ambient_k: Annotated[_Size, Ask(N_("Surroundings differ by"), "K", hint=N_("From the measured object."))] = 0.0
    ambient_g_mw_per_k: Annotated[
        _Size,
        Ask(N_("Coupling to them"), "mW/K", hint=N_("For 5 mm²: 0.125 in open air, 0.02 under 1 cm of foam.")),
    ] = 0.125
    calibrated: Annotated[
        bool, Ask(N_("Calibrated as mounted"), hint=N_("That takes out self-heating and the leads."))
    ] = False
    from_calibration_k: Annotated[_Size, Ask(N_("Distance from that temperature"), "K", when=_is_calibrated)] = 0.0
    lead_percent_per_k: Annotated[
        _Size, Ask(N_("Leads' coefficient in %/K"), hint=N_("0.545 for nickel."), when=_is_calibrated)
    ] = 0.545

    def circuit(self) -> Circuit:
        point = operating_point(self.sensor, self.t_c)
        voltage_error_v = 1e-6 * self.voltage_uv
        if _by_data_sheet(self):
            if point[0] > self.range_ohm:
                raise InputError(_("The sensor's resistance lies beyond the range."))
            fixed_ohm = meter_limit_ohm(0.0, self.range_ohm, 0.0, 1e-6 * self.of_range_ppm)
            voltage_error_v = fixed_ohm * self.current_ma / 1000
        return Circuit(
            *point,
            current_error=1e-6 * self.of_reading_ppm,
            voltage_error_v=voltage_error_v,
            thermal_emf_v=1e-6 * self.thermal_emf_uv,
            lead_ohm=self.lead_ohm,
            g_mw_per_k=self.g_mw_per_k,
            ambient_g_mw_per_k=self.ambient_g_mw_per_k,
            ambient_k=self.ambient_k,
            noise_index=1e-6 * self.noise_index_ppm,
            integration_s=self.integration_s,
            age_s=86400 * self.age_days,
            calibrated=self.calibrated,
            from_calibration_k=self.from_calibration_k,
            lead_coefficient_per_k=self.lead_percent_per_k / 100,
        )


class PlannerView(QWidget):
    """Starts from the typical values of the lab note, 3.7."""

    budget_wanted = Signal(object)
    """The terms are to be opened as this budget."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._background = Background(self)
        self._budget: Budget | None = None
        self._form = Form(_Plan())
        self._form.changed.connect(self._show)
        self._summary, self._message = TextLabel(bold=True), TextLabel()
        self._summary.setObjectName("summary")
        self._message.setObjectName("message")
        self._chart, self._table = ChartView(), ExhibitView()
        self._buttons = (
            self._button("open", _("&Open as a budget"), self.budget_wanted.emit),
            self._button("copy", _("&Copy as budget rows"), self._copy),
            self._button("save", _("&Save as a budget…"), self._save),
        )
        actions = QHBoxLayout()
        for button in self._buttons:
            actions.addWidget(button)
        actions.addWidget(self._message, 1)
        actions.addStretch()
        layout = QHBoxLayout(self)
        layout.addWidget(column([self._form]), 2)
        layout.addWidget(column([self._summary, self._chart, self._table, actions], self._chart), 3)
        self._show()

    def _button(self, name: str, text: str, act: Callable[[Budget], None]) -> QPushButton:
        def press() -> None:
            if self._form.commit() and self._budget:
                act(self._budget)

        button = QPushButton(text)
        button.setObjectName(name)
        button.clicked.connect(press)
        return button

    def _show(self) -> None:
        plan: _Plan = self._form.value()
        self._message.say("")
        try:
            circuit = plan.circuit()
        except InputError as error:
            self._budget = None
            self._summary.say(str(error), "bad")
        else:
            self._budget = circuit.budget(plan.current_ma)
            self._summary.say(_summary(circuit, plan.current_ma))
            self._chart.set_chart(_chart(circuit, plan.current_ma))
            self._table.set_exhibits([_table(circuit, plan.current_ma)])
        for widget in (self._chart, self._table, *self._buttons):
            widget.setVisible(self._budget is not None)

    def _copy(self, budget: Budget) -> None:
        result = evaluate(budget)
        rows = (display.row_cells(row, result) for row in result.rows)
        lines = ("\t".join(cells[key] for key in _PASTED) for cells in rows)
        QGuiApplication.clipboard().setText("\n".join(lines) + "\n")
        self._message.say(_("Paste them into a budget's column Quantity."), "muted")

    def _save(self, budget: Budget) -> None:
        if path := file_to_save(self, _("Save as a budget"), _("Budgets") + " (*.toml)", f"{budget.title}.toml"):
            saved = _("Saved as {file}. Open it in the budget editor.").format(file=path.name)
            work = partial(write_budget, path, budget)
            self._background.run(
                work, lambda nothing: self._message.say(saved, "muted"), partial(self._message.say, tone="bad")
            )


def _summary(circuit: Circuit, current_ma: float) -> str:
    def figures(at_ma: float) -> dict[str, str]:
        error = format_number(1000 * circuit.total_k(at_ma), digits=2)
        return {"current": format_number(float(f"{at_ma:.3g}")), "error": error}

    sentences = [_("At {current} mA the errors add up to {error} mK.").format(**figures(current_ma))]
    if optimum_ma := circuit.optimum_ma:
        text = _("The optimum is {current} mA, with {error} mK.")
        sentences.append(text.format(**figures(optimum_ma) | {"current": format_number(optimum_ma, digits=2)}))
    else:
        sentences.append(_("There is no optimum current."))
    return " ".join(sentences)


def _currents_ma(circuit: Circuit, current_ma: float) -> list[float]:
    return [current_ma, *filter(None, [circuit.optimum_ma])]


def _table(circuit: Circuit, current_ma: float) -> Table:
    currents_ma = _currents_ma(circuit, current_ma)
    errors_k = [circuit.errors_k(each) for each in currents_ma]
    rows: list[tuple[Cell, ...]] = [
        (_(name), *(digits(1000 * each[symbol], 3) for each in errors_k)) for symbol, name in TERMS.items()
    ]
    rows.append((_("Sum"), *(digits(1000 * circuit.total_k(each), 3) for each in currents_ma)))
    heads = (_("At this current"), _("At the optimum"))[: len(currents_ma)]
    note = _("The sum is the worst case; a budget adds the same limits in quadrature.")
    if optimum_ohm := circuit.optimum_ohm(current_ma):
        best = _("For this current the best sensor would have {resistance} Ω.")
        note = " ".join((note, best.format(resistance=format_number(optimum_ohm, digits=2))))
    return Table("", (Column(_("Error")), *(Column(head, "mK") for head in heads)), tuple(rows), note)


def _chart(circuit: Circuit, current_ma: float) -> Chart:
    """Each error is drawn only where it is within four decades of the least sum."""
    marked_ma = _currents_ma(circuit, current_ma)
    x = tuple(np.geomspace(min(marked_ma) / 20, max(marked_ma) * 10, _STEPS).tolist())
    errors_k = [circuit.errors_k(each) for each in x]
    total = Curve(_("Sum"), x, tuple(1000 * sum(each.values()) for each in errors_k), style="line")
    curves, least_mk = [total], min(total.y) / 10**_DECADES_SHOWN
    for symbol, name in TERMS.items():
        y = tuple(1000 * each[symbol] if 1000 * each[symbol] >= least_mk else math.nan for each in errors_k)
        if not np.isnan(y).all():
            curves.append(replace(total, label=_(name), y=y))
    for label, at_ma in zip((_("This current"), _("Optimum")), marked_ma, strict=False):
        curves.append(Curve(label, (at_ma,), (1000 * circuit.total_k(at_ma),)))
    return Chart(_("Errors against current"), _("Measuring current / mA"), _("Error / mK"), tuple(curves), True)
