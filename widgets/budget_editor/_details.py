"""The details of the row that the cursor is in."""

import math
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import Field
from PySide6.QtWidgets import QHBoxLayout, QPushButton

from budgets.budget_file import read_budget
from budgets.fields import Ask
from budgets.gum import UNCERTAINTY_KEYS, Budget, Quantity, Row, display
from budgets.numbers import format_number
from resources.language import N_, _
from widgets.background import Background
from widgets.budget_editor._cells import estimate_unit, uncertainty_unit, with_row, with_shown_unit
from widgets.budget_editor._draft import Draft, Refusal
from widgets.budget_editor._step_form import StepForm, View
from widgets.budget_editor._ways import WAYS, chained, readings_text, restated, way_of, with_readings
from widgets.dialogs import file_to_open
from widgets.labels import TextLabel

__all__ = ["DetailsPanel"]

_TEXTS = (*UNCERTAINTY_KEYS, "reading", "note")
_OTHERS = ("k", "dof", "independent", "count", "effective_count")


def _for(*ways: str) -> Callable[[Any], bool]:
    return lambda view: view.way in ways


def _counted(view: Any) -> bool:
    return bool(view.way == "pooled" and not view.readings)


def _relative(view: Any) -> bool:
    return bool(view.way == "limit" or view.reading or any(sign in getattr(view, view.way, "") for sign in ("%", "pp")))


class _Details(View):
    way: Annotated[str, Ask(N_("Uncertainty from"), choices=WAYS)] = "standard"
    standard: Annotated[str, Ask(N_("Standard uncertainty"), when=_for("standard"))] = ""
    expanded: Annotated[str, Ask(N_("Expanded uncertainty U"), when=_for("expanded"))] = ""
    k: Annotated[float | None, Field(gt=0), Ask(N_("Coverage factor k"), when=_for("expanded"))] = None
    half_width: Annotated[str, Ask(N_("Half-width"), when=_for("half_width"))] = ""
    resolution: Annotated[
        str, Ask(N_("Resolution"), hint=N_("The smallest step of the display."), when=_for("resolution"))
    ] = ""
    limit: Annotated[
        str, Ask(N_("Limit"), hint=N_("As the data sheet has it: 0.006 % + 0.0002 % of 1 kΩ"), when=_for("limit"))
    ] = ""
    reading: Annotated[
        str,
        Ask(
            N_("Percent of"),
            hint=N_("The symbol of the row that holds the reading, or a value. Empty: this row's estimate."),
            when=_relative,
        ),
    ] = ""
    pooled: Annotated[
        str,
        Ask(N_("Standard deviation"), hint=N_("Of one reading, known from earlier series."), when=_for("pooled")),
    ] = ""
    count: Annotated[int | None, Field(ge=1), Ask(N_("Number of readings"), when=_counted)] = None
    effective_count: Annotated[
        float | None,
        Field(ge=1),
        Ask(N_("Effective number"), hint=N_("How many independent readings they are worth."), when=_counted),
    ] = None
    unit: Annotated[
        str, Ask(N_("Unit of the readings"), when=lambda view: view.way == "readings" or bool(view.readings))
    ] = ""
    dof: Annotated[
        float | None,
        Field(ge=1),
        Ask(N_("Degrees of freedom"), hint=N_("Empty: infinite, or what the readings or the chained step give.")),
    ] = None
    readings: Annotated[
        str,
        Ask(
            N_("Readings"),
            hint=N_("Separate them by semicolons or lines, or paste a column from a spreadsheet."),
            lines=3,
            when=_for("readings", "pooled"),
        ),
    ] = ""
    independent: Annotated[
        bool,
        Ask(
            N_("The readings are independent"),
            hint=N_("Else their autocorrelation lowers the effective number of readings."),
            when=lambda view: bool(view.readings),
        ),
    ] = False
    note: Annotated[str, Ask(N_("Source note"), hint=N_("Where the value comes from."), lines=3)] = ""


class DetailsPanel(StepForm[_Details]):
    """How the row's uncertainty is stated, its degrees of freedom and its source note."""

    def __init__(self, draft: Draft) -> None:
        self._awaited: _Details | None = None
        """What was chosen for a row whose first readings are still to be typed."""
        super().__init__(draft)
        self.setAccessibleName(_("Row details"))
        self._background = Background(self)
        self._heading = TextLabel(bold=True, wrap=False)
        self._heading.setMinimumWidth(1)
        self._chain = QPushButton(_("Chain a budget file to this row…"))
        self._chain.clicked.connect(self._choose_file)
        top = QHBoxLayout()
        top.addWidget(self._heading, 1)
        self.remark.setWordWrap(False)
        top.addWidget(self.remark)
        top.addWidget(self._chain)
        self.lines.insertLayout(0, top)
        draft.pointed.connect(self._start_afresh)
        draft.moved.connect(self._start_afresh)
        self.refresh()

    def read(self) -> _Details:
        quantity = self.draft.quantity(self.draft.symbol)
        if quantity is None:
            return _Details(check=self.check)
        values: dict[str, Any] = {key: getattr(quantity, key) or "" for key in _TEXTS} | {
            key: getattr(quantity, key) for key in _OTHERS
        }
        unit = quantity.unit or estimate_unit(quantity, self.draft.rows.get(quantity.symbol))
        return _Details(
            uid=f"{self.draft.index} {quantity.symbol}",
            check=self.check,
            way="readings" if self._awaited else way_of(quantity),
            readings=readings_text(quantity),
            unit=self._awaited.unit if self._awaited else unit,
            **values,
        )

    def written(self, step: Budget, view: _Details) -> Budget:
        before, shown = self.draft.quantity(self.draft.symbol), self.read()
        if before is None or view.uid != shown.uid:
            return step
        after = before
        for key, value in view:
            if value != getattr(shown, key):
                after = _entered(after, self.draft.rows.get(before.symbol), view, key)
        return with_row(step, before, after)

    def take(self, view: _Details) -> None:
        self.draft.edit(self.accessibleName(), lambda step: self.written(step, view))
        self._awaited = view if view.way == "readings" and not view.readings else None
        self.refresh()

    def refresh(self) -> None:
        super().refresh()
        quantity = self.draft.quantity(self.draft.symbol)
        self.form.setVisible(quantity is not None)
        self._chain.setVisible(quantity is not None and not self.draft.read_only)
        if quantity is None:
            self._heading.setText(_("Choose a row in the table."))
            self.remark.say("")
            return
        parts = (quantity.symbol, display.quantity_name(quantity), _(display.ORIGINS[quantity.origin]))
        self._heading.setText("  ·  ".join(filter(None, parts)))
        waiting = _("Enter at least two readings. Until then the row stays as it is.")
        self.remark.say(waiting if self._awaited else _remark(self.draft.rows.get(quantity.symbol)), "muted")

    def _start_afresh(self) -> None:
        self._awaited = None
        self.refresh()

    def _choose_file(self) -> None:
        path = file_to_open(self, _("Chain a budget"), _("Budgets") + " (*.toml)")
        step, quantity = self.draft.step, self.draft.quantity(self.draft.symbol)
        if path is None or quantity is None:
            return

        def chain(source: Budget) -> None:
            if self.draft.step is step:
                self.draft.edit(path.name, lambda step: with_row(step, quantity, chained(quantity, source)))
            else:
                refuse(_("the budget changed while the file was read"))

        def refuse(cause: str) -> None:
            self.draft.refuse(Refusal(self.accessibleName(), cause))

        self._background.run(lambda: read_budget(path), chain, refuse)


def _entered(quantity: Quantity, row: Row | None, view: _Details, key: str) -> Quantity:
    value = getattr(view, key)
    if key == "way" and value != "readings":
        return quantity if value == way_of(quantity) else restated(quantity, row, value)
    if key == "readings" and view.way == "pooled" and not value:
        return restated(restated(quantity, row, "standard"), row, "pooled").changed(
            pooled=quantity.pooled, count=row.count if row else 1, effective_count=row.effective_count if row else None
        )
    if key == "readings" or (key in ("way", "unit") and view.readings):
        return with_readings(quantity, view.readings, view.unit, pooled=view.way == "pooled")
    if key in ("way", "unit"):
        return quantity
    if key in UNCERTAINTY_KEYS and key != "limit":
        # A bare number is in the unit that this field showed.
        value = with_shown_unit(value, uncertainty_unit(quantity, None if getattr(quantity, key) else row))
    return quantity.changed(**{key: value})


def _remark(row: Row | None) -> str:
    if row is None:
        return ""
    dof = format_number(round(row.dof, 1) if math.isfinite(row.dof) else row.dof)
    if not (row.count and row.effective_count):
        return _("Degrees of freedom: {dof}.").format(dof=dof)
    message = _("Number of readings: {count}. Effective number: {effective}. Degrees of freedom: {dof}.")
    return message.format(count=row.count, effective=format_number(round(row.effective_count, 1)), dof=dof)
