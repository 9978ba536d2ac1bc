"""Turns an edited row back into a quantity. Whatever was not touched stays as it was exported."""

import math
import re
from collections.abc import Callable

from budgets.errors import InputError
from budgets.gum import UNCERTAINTY_KEYS, Budget, Quantity, evaluate
from budgets.numbers import parse_number, split_number
from budgets.units import split_value
from budgets.workbook._cells import Cell
from budgets.workbook._edited_sheet import EditedSheet, Line, same_text
from budgets.workbook._layout import INFINITE, SQUARED_DIVISORS, Col, Shown, unit_column
from resources.language import _

__all__ = ["EditedRow", "amount"]

_LINK = re.compile(r"'((?:[^']|'')+)'!|([^\s'=!()*+,/-]+)!")
_ROOT = re.compile(r"(?:√|sqrt|wurzel)\s*\(?([^()]+)\)?", re.IGNORECASE)
_NO_SOURCE: dict[str, object] = {
    **dict.fromkeys((*UNCERTAINTY_KEYS, "k", "reading", "budget", "budget_file", "count", "effective_count")),
    "readings": (),
    "unit": "",
    "independent": False,
}
_BLANK = Shown(name="", source="", estimate=0, estimate_unit="", stated=0, unit="", divisor=1)


def amount(line: Line, column: str, otherwise_in: str = "") -> str:
    """Return a cell's number with its unit: the one typed with it, or else the one that stands to its right."""
    entry, beside = line[column].entry(), line[unit_column(column)]
    with line[column].blamed():
        if not entry:
            raise InputError(_("a number is missing"))
        value, unit = split_value(entry.removeprefix("±"))
    if not unit:
        with beside.blamed():
            unit = split_value(f"1 {beside.text or otherwise_in}")[1]
    return f"{value:.15g} {unit}".rstrip()


class EditedRow:
    """One row of the table or of the constants."""

    def __init__(self, sheet: EditedSheet, line: Line, original: Quantity, step: Callable[[str], Budget]) -> None:
        """``original`` is the exported quantity, or a bare one for a new row; ``step`` reads another sheet."""
        self._sheet, self._line, self._original, self._step = sheet, line, original, step
        self._is_new = original.symbol not in sheet.export.rows
        self._was = sheet.export.rows.get(original.symbol, _BLANK)

    def constant(self) -> Quantity:
        """Read it as a constant."""
        changes: dict[str, object] = {"estimate": self._estimate()} if self._estimate_changed() else {}
        if self._original.distribution != "constant":
            changes = _NO_SOURCE | {"estimate": self._estimate(), "distribution": "constant", "dof": None}
        return self._with(changes, self._words(Col.NAME))

    def quantity(self) -> Quantity:
        """Read it as a row of the table."""
        line = self._line
        distribution = self._sheet.choice("distribution", line[Col.DISTRIBUTION])
        if distribution == "constant":
            return self.constant()
        switch = line[Col.IN_USE]
        changes = self._words(Col.NAME) | self._words(Col.SOURCE)
        changes["enabled"] = not switch.entry() or self._sheet.choice("switch", switch) == "on"
        return self._with(self._numbers(distribution), changes)

    def _with(self, numbers: dict[str, object], others: dict[str, object]) -> Quantity:
        is_by_hand = numbers.keys() - {"budget"} and self._original.origin != "entered"
        with self._line[Col.SYMBOL].blamed():
            return self._original.changed(**numbers, **others, **({"origin": "edited"} if is_by_hand else {}))

    def _words(self, column: str) -> dict[str, object]:
        text = self._line[column].text
        if column == Col.NAME:
            return {} if same_text(text, self._was.name) else {"name": text}
        origin = self._was.source.removesuffix(self._original.note)
        return {} if same_text(text, self._was.source) else {"note": text.removeprefix(origin).lstrip(": ")}

    def _numbers(self, distribution: str) -> dict[str, object]:
        """Return the changes to estimate, uncertainty and degrees of freedom."""
        original, line, was = self._original, self._line, self._was
        links = [self._link(column) for column in (Col.ESTIMATE, Col.STATED)]
        divisor = self._divisor(distribution)
        same_shape = distribution == original.distribution and math.isclose(divisor, was.divisor)
        typed, is_chained = self._typed_standard(divisor), original.symbol in self._sheet.export.chained
        if links[0] and links[0] == links[1] and divisor == 1 and not typed:
            dof = {} if line[Col.DOF].formula else self._dof_change()
            if same_shape:
                return {"budget": self._step(links[0])} | dof
            return _NO_SOURCE | {"estimate": "", "budget": self._step(links[0]), "distribution": distribution} | dof
        keeps_source = same_shape and not (typed or is_chained or self._stated_changed())
        if keeps_source and not (original.readings and self._estimate_changed()):
            return ({"estimate": self._estimate()} if self._estimate_changed() else {}) | self._dof_change()
        return self._restated(distribution, divisor, typed, links)

    def _restated(self, distribution: str, divisor: float, typed: str, links: list[str]) -> dict[str, object]:
        """Describe the row by its cells alone."""
        original = self._original
        first, second = (evaluate(self._step(link)) if link else None for link in links)
        estimate = f"{first.value!r} {first.unit}" if first else self._estimate()
        changes = _NO_SOURCE | {"estimate": estimate, "distribution": distribution}
        if not self._line[Col.DOF].formula:
            changes["dof"] = self._dof()
        elif step := first or second:
            changes["dof"] = step.dof
        else:
            changes["dof"] = self._was.dof if self._line[Col.DOF].value is None else self._dof()
        if typed:
            return changes | {"standard": typed}
        is_usual = distribution != "normal" and math.isclose(divisor**2, SQUARED_DIVISORS[distribution])
        if is_usual and original.limit and not self._stated_changed():
            return changes | {"limit": original.limit, "reading": original.reading}
        stated = f"{second.u!r} {second.uncertainty_unit}" if second else self._stated()
        if is_usual:
            return changes | {"half_width": stated}
        return changes | ({"standard": stated} if divisor == 1 else {"expanded": stated, "k": divisor})

    def _link(self, column: str) -> str:
        """Return the sheet that a chained row's cell refers to."""
        cell = self._line[column]
        if "#REF!" in cell.formula:
            raise cell.error(_("refers to a cell or sheet that has been deleted"))
        found = _LINK.search(cell.formula) if self._original.symbol in self._sheet.export.chained else None
        return (found[1] or found[2]).replace("''", "'") if found else ""

    def _estimate(self) -> str:
        cell, unit = self._line[Col.ESTIMATE], self._line[Col.STATED_UNIT].text
        if self._is_new and not cell.entry():
            return f"0 {self._line[Col.ESTIMATE_UNIT].text or split_value(self._stated())[1].replace('°C', 'K')}"
        return amount(self._line, Col.ESTIMATE, unit if self._is_new else "")

    def _stated(self) -> str:
        return amount(self._line, Col.STATED, self._line[Col.ESTIMATE_UNIT].text if self._is_new else "")

    def _estimate_changed(self) -> bool:
        return self._is_new or _differs(self._estimate(), self._was.estimate, self._was.estimate_unit)

    def _stated_changed(self) -> bool:
        if self._is_new:
            return True
        if "ABS(" in self._line[Col.STATED].formula:  # a part of an estimate, as exported
            return self._line[Col.STATED_UNIT].text != self._was.unit
        return _differs(self._stated(), self._was.stated, self._was.unit)

    def _divisor(self, distribution: str) -> float:
        cell = self._line[Col.DIVISOR]
        is_as_exported = not self._is_new and distribution == self._original.distribution
        is_worked_out = cell.number is not None and (self._is_new or is_as_exported)
        if not cell.text or (cell.formula.startswith("=IF(") and not is_worked_out):
            return self._was.divisor if cell.formula and is_as_exported else math.sqrt(SQUARED_DIVISORS[distribution])
        root = _ROOT.fullmatch(cell.text)
        with cell.blamed():
            divisor = parse_number(root[1] if root else cell.text)
            if divisor <= 0:
                raise InputError(_("must be greater than {gt}").format(gt=0))
        return math.sqrt(divisor) if root else divisor

    def _typed_standard(self, divisor: float) -> str:
        """Return a standard uncertainty that was typed over its formula, unless it agrees with the cells before it."""
        cell = self._line[Col.STANDARD]
        if cell.formula.startswith("=IF(") or not cell.entry():
            return ""
        typed = amount(self._line, Col.STANDARD, self._line[Col.STATED_UNIT].text)
        if self._line[Col.STATED].text and not self._line[Col.STATED].is_error:
            stated, unit = split_value(self._stated())
            is_off = self._line[Col.IN_USE].text == self._sheet.export.words["switch"]["off"]
            if not _differs(typed, stated / divisor, unit) or (is_off and not split_number(typed)[0]):
                return ""
        return typed

    def _dof(self) -> float | None:
        cell = self._line[Col.DOF]
        return None if cell.entry().casefold() in ("", INFINITE, "inf") else _at_least_one(cell)

    def _dof_change(self) -> dict[str, object]:
        dof = self._dof()
        if math.isclose(dof or math.inf, self._was.dof or math.inf):
            return {}
        is_inherited = self._original.readings or self._original.symbol in self._sheet.export.chained
        return {"dof": 1e15 if dof is None and is_inherited else dof}


def _at_least_one(cell: Cell) -> float:
    if (value := cell.pure_number()) < 1:
        raise cell.error(_("must be at least {ge}").format(ge=1))
    return value


def _differs(text: str, value: float, unit: str) -> bool:
    number, given = split_value(text)
    return given != unit or not math.isclose(number, value, rel_tol=2e-14)
