"""The panels for a step's constants, correlations, sensor curves, coverage and result sentence."""

from collections.abc import Sequence
from itertools import combinations, count
from typing import Annotated, Any

from pydantic import AfterValidator, Field
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from budgets.errors import InputError
from budgets.fields import Ask, Record
from budgets.gum import Budget, display
from budgets.gum.model import checked_symbol
from budgets.sensors import AnySensor, standard_sensor
from budgets.units import parse_unit
from resources.language import N_, _
from widgets.budget_editor._draft import Draft
from widgets.budget_editor._step_form import StepForm, View
from widgets.budget_editor._table import RowTable, action_button
from widgets.form import RecordList, RecordTable
from widgets.labels import TextLabel

__all__ = ["ConstantsPanel", "CorrelationsPanel", "CurvesPanel", "ResultPanel"]

_SIGNS = {"deviation": N_("Deviation"), "correction": N_("Correction")}


class ConstantsPanel(QWidget):
    """The values of the model that have no uncertainty, and so no row in the budget's table."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        table = RowTable(draft, constants=True)
        buttons = QVBoxLayout()
        for action in (table.add, table.remove):
            buttons.addWidget(action_button(action, table.setFocus))
        buttons.addStretch()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(table, 1)
        layout.addLayout(buttons)
        table.refresh()


def _symbols(step: Budget | None) -> dict[str, str]:
    return {q.symbol: q.symbol for q in step.quantities if q.distribution != "constant"} if step else {}


class _Pair(Record):
    first: Annotated[str, Ask(N_("Quantity"), choices=_symbols)]
    second: Annotated[str, Ask(N_("Correlated with"), choices=_symbols)]
    r: Annotated[float | None, Field(ge=-1, le=1), Ask(N_("Coefficient r"))] = None


class CorrelationsPanel(QWidget):
    """Pairs of correlated rows."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self._pairs = RecordTable(_Pair, new=self._new_pair)
        self._pairs.add_button.setText(_("Add pair"))
        self._pairs.remove_button.setText(_("Remove pair"))
        self._pairs.changed.connect(self._take)
        hint = _("r lies from −1 to 1. Left empty, it comes from the readings of two rows that were taken together.")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(2, 4, 2, 0)
        layout.addWidget(TextLabel(hint, tone="muted"))
        layout.addWidget(self._pairs)
        layout.addStretch()
        draft.updated.connect(self._refresh)
        self._refresh()

    def _free_pair(self) -> tuple[str, str] | None:
        """Return a pair that is not listed yet, if possible with the row that the cursor is in."""
        taken = {frozenset(correlation.between) for correlation in self._draft.step.correlations}
        symbols = sorted(_symbols(self._draft.step), key=lambda symbol: symbol != self._draft.symbol)
        return next((pair for pair in combinations(symbols, 2) if frozenset(pair) not in taken), None)

    def _new_pair(self) -> _Pair:
        first, second = self._free_pair() or ("", "")
        return _Pair(first=first, second=second, r=0)

    def _take(self, pairs: Sequence[_Pair]) -> None:
        correlations = [{"between": (pair.first, pair.second), "r": pair.r} for pair in pairs]
        self._draft.edit(_("Correlations"), lambda step: step.changed(correlations=correlations))
        self._refresh()

    def _refresh(self) -> None:
        step = self._draft.step
        self._pairs.set_value([_Pair(first=c.between[0], second=c.between[1], r=c.r) for c in step.correlations], step)
        self._pairs.set_read_only(self._draft.read_only)
        self._pairs.add_button.setEnabled(self._free_pair() is not None)


class _Curve(Record):
    name: Annotated[str, AfterValidator(checked_symbol), Ask(N_("Name in the model"))]
    sensor: Annotated[AnySensor, Ask(N_("Curve"))]


class CurvesPanel(QWidget):
    """The curves of individual sensors, which the model calls by name."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self._curves = RecordList(lambda curve: curve.name, _("This step has no curve of its own."), columns=1)
        self._curves.changed.connect(self._take)
        self._add, self._remove = QPushButton(_("Add curve")), QPushButton(_("Remove curve"))
        self._add.clicked.connect(self._add_curve)
        self._remove.clicked.connect(self._remove_curve)
        self._curves.buttons.addWidget(self._add)
        self._curves.buttons.addWidget(self._remove)
        hint = _(
            "A curve named dut gives the model dut(t) and t_from_dut(R). "
            "Standard curves such as pt100(t) and t_from_type_s(E) need no entry here."
        )
        self._curves.details.insertWidget(0, TextLabel(hint, tone="muted"))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._curves)
        draft.updated.connect(self._refresh)
        self._refresh()

    def _add_curve(self) -> None:
        names = (f"dut{number}" if number > 1 else "dut" for number in count(1))
        name = next(name for name in names if name not in self._draft.step.sensors)
        self._take([*self._curves.value(), _Curve.checked({"name": name, "sensor": standard_sensor("pt100")})])
        self._curves.list.setCurrentRow(self._curves.list.count() - 1)

    def _remove_curve(self) -> None:
        self._take([curve for curve in self._curves.value() if curve is not self._curves.current()])

    def _take(self, curves: Sequence[_Curve]) -> None:
        def change(step: Budget) -> Budget:
            sensors = {curve.name: curve.sensor for curve in curves}
            if len(sensors) < len(curves):
                raise InputError(_("two curves have the same name"))
            return step.changed(sensors=sensors)

        self._draft.edit(_("Sensor curves"), change)
        self._refresh()

    def _refresh(self) -> None:
        sensors, editable = self._draft.step.sensors, not self._draft.read_only
        self._curves.set_value([_Curve(name=name, sensor=sensor) for name, sensor in sensors.items()])
        self._curves.set_read_only(not editable)
        self._add.setEnabled(editable)
        self._remove.setEnabled(editable and bool(sensors))


class _Statement(View):
    title: Annotated[str, Ask(N_("Title"))]
    unit: Annotated[str, Ask(N_("Unit of the result"), hint=N_("Any SI unit. Empty: a pure number."))]
    cmc: Annotated[
        str,
        Ask(N_("Capability (CMC)"), hint=N_("The least U that the lab may report, in the result's unit or in K.")),
    ]
    rule: Annotated[str, Ask(N_("Coverage rule"), choices=display.RULES)]
    k: Annotated[float, Field(gt=0, le=1000), Ask(N_("Coverage factor k"), when=lambda view: view.rule == "fixed")]
    probability_percent: Annotated[
        float | None,
        Field(ge=50, le=99.99),
        Ask(N_("Probability"), "%", hint=N_("Empty: 95 %, or 95.45 % with Student's t.")),
    ]
    result_is: Annotated[str, Ask(N_("The model gives"), choices={"value": N_("A value"), **_SIGNS})]
    report_as: Annotated[str, Ask(N_("Report as"), choices=_SIGNS, when=lambda view: view.result_is != "value")]
    slope: Annotated[
        str,
        Ask(
            N_("Signal per kelvin"),
            hint=N_("To state the result in K too: 0.37 Ω/K, or a symbol. Empty: from the model's sensor."),
        ),
    ]
    round_up: Annotated[bool, Ask(N_("Always round U up"))]


class ResultPanel(StepForm[_Statement]):
    """The coverage rule with its reason, and how the result is stated."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.setAccessibleName(_("Coverage and result"))
        self.refresh()

    def read(self) -> _Statement:
        step = self.draft.step
        return _Statement(
            uid=str(self.draft.index),
            check=self.check,
            title=display.budget_title(step),
            unit=step.unit,
            cmc=step.cmc or "",
            rule=step.coverage if isinstance(step.coverage, str) else "fixed",
            k=2 if isinstance(step.coverage, str) else step.coverage,
            probability_percent=step.probability and round(100 * step.probability, 10),
            result_is=step.result_is,
            report_as=step.report_as or ("correction" if step.result_is == "correction" else "deviation"),
            slope=step.slope or "",
            round_up=step.round_up,
        )

    def written(self, step: Budget, view: _Statement) -> Budget:
        shown = self.read()
        changes: dict[str, Any] = {key: value for key, value in view if value != getattr(shown, key)}
        if "unit" in changes:
            changes["unit"] = parse_unit(view.unit).name
        if changes.pop("rule", None) or changes.pop("k", None):
            changes["coverage"] = view.k if view.rule == "fixed" else view.rule
        if "probability_percent" in changes:
            percent = changes.pop("probability_percent")
            changes["probability"] = percent and round(percent / 100, 12)
        if "result_is" in changes or changes.get("report_as") == view.result_is:
            changes["report_as"] = None
        return step.changed(**changes)

    def refresh(self) -> None:
        super().refresh()
        result = self.draft.step_result
        self.remark.say(result.coverage.reason if result else "")
