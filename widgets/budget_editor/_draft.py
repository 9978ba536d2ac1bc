"""The budget being edited: its steps, its result and its history."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from budgets.errors import InputError
from budgets.gum import Budget, Quantity, Result, Row, evaluate

__all__ = ["Draft", "Refusal"]


@dataclass(frozen=True)
class Refusal:
    """Why an edit was not taken."""

    place: str
    cause: str
    misfit: Budget | None = None
    """The edited step, where the entry is well formed but does not fit the rest of the budget."""


class Draft(QObject):
    """Holds a budget and the step of it that is open.

    An edit that would leave the budget without a result is refused. Some changes need several edits, as a new
    unit does; the first is then forced, and the budget is unfinished and takes any edit until it has a result again.
    """

    updated = Signal()
    """Anything that is shown may have changed."""
    moved = Signal()
    """Another budget, step or state of the history is shown, so flagged entries no longer apply."""
    edited = Signal()
    refused = Signal(object)
    """A `Refusal`, or None when the last one is over."""
    pointed = Signal()

    def __init__(self, budget: Budget, parent: QObject) -> None:
        super().__init__(parent)
        self.read_only = False
        self.symbol = ""
        """The row that the cursor is in."""
        self.past: list[tuple[Budget, int]] = []
        self.future: list[tuple[Budget, int]] = []
        self._take(budget, _outcome(budget), None)

    @property
    def step(self) -> Budget:
        return self.steps[self.index]

    def quantity(self, symbol: str) -> Quantity | None:
        return next((quantity for quantity in self.step.quantities if quantity.symbol == symbol), None)

    def load(self, budget: Budget, *, keep_step: bool, keep_undo: bool) -> None:
        """Show another budget, which is not an edit."""
        same = keep_undo or (keep_step and budget == self.budget)
        if not same:
            self.past, self.future = [], []
        self._take(budget, _outcome(budget), self.index if keep_step else None)
        if not same:
            self.moved.emit()
        self.updated.emit()

    def open_step(self, index: int) -> None:
        if index != self.index:
            self._take(self.budget, (self.result, self.problem), index)
            self.moved.emit()
            self.updated.emit()

    def step_number(self, step: Budget) -> int:
        return next(number for number, known in enumerate(self.steps, 1) if known is step)

    def point_at(self, symbol: str) -> None:
        if symbol != self.symbol:
            self.symbol = symbol
            self.pointed.emit()

    def check(self, step: Budget) -> None:
        """Raise the `InputError` for which this state of the open step would be refused."""
        if self.result and (problem := _outcome(self._with_step(step))[1]):
            raise InputError(_cause(step, problem, self.symbol))

    def edit(
        self, place: str, change: Callable[[Budget], Budget], *, row: str = "", force: bool = False
    ) -> Refusal | None:
        """Change the open step, or say why not. ``row`` is the symbol that ``place`` names already."""
        if self.read_only:
            return None
        try:
            step = change(self.step)
        except InputError as error:
            return self.refuse(Refusal(place, str(error)))
        if step == self.step:
            return self.refuse(None)
        budget = self._with_step(step)
        outcome = _outcome(budget)
        if outcome[1] and self.result and not force:
            return self.refuse(Refusal(place, _cause(step, outcome[1], row), step))
        self.past.append((self.budget, self.index))
        self.future = []
        self._take(budget, outcome, next(i for i, known in enumerate(_steps(budget)) if known is step))
        self.refuse(None)
        self._announce()
        return None

    def refuse(self, refusal: Refusal | None) -> Refusal | None:
        self.refused.emit(refusal)
        return refusal

    def undo(self) -> None:
        self._travel(self.past, self.future)

    def redo(self) -> None:
        self._travel(self.future, self.past)

    def _travel(self, source: list[tuple[Budget, int]], target: list[tuple[Budget, int]]) -> None:
        if source and not self.read_only:
            budget, index = source.pop()
            target.append((self.budget, index))
            self._take(budget, _outcome(budget), index)
            self.moved.emit()
            self._announce()

    def _announce(self) -> None:
        self.updated.emit()
        self.edited.emit()

    def _take(self, budget: Budget, outcome: tuple[Result | None, str], index: int | None) -> None:
        self.budget = budget
        self.result, self.problem = outcome
        self.steps = _steps(budget)
        last = len(self.steps) - 1
        self.index = last if index is None else min(index, last)
        self.step_result, self.step_problem = outcome if self.index == last else _outcome(self.step)
        found = (*self.step_result.rows, *self.step_result.constants) if self.step_result else ()
        self.rows: dict[str, Row] = {row.symbol: row for row in found}

    def _with_step(self, step: Budget) -> Budget:
        """Return the whole budget with the open step replaced, in every row that uses it."""
        replaced = {id(self.step): step}
        for later in self.steps[self.index + 1 :]:
            if any(id(quantity.budget) in replaced for quantity in later.quantities):
                quantities = [
                    quantity.changed(budget=replaced[id(quantity.budget)])
                    if id(quantity.budget) in replaced
                    else quantity
                    for quantity in later.quantities
                ]
                replaced[id(later)] = later.changed(quantities=quantities)
        return replaced[id(self.budget)]


def _outcome(budget: Budget) -> tuple[Result | None, str]:
    try:
        return evaluate(budget), ""
    except InputError as error:
        return None, str(error)


def _cause(step: Budget, problem: str, row: str) -> str:
    """Drop from the whole budget's problem the way to the step and row that the user is looking at."""
    return re.sub(rf"^[^:]* \({re.escape(row)}\): ([a-z_]+: )?", "", _outcome(step)[1]) or problem


def _steps(budget: Budget) -> list[Budget]:
    """Return each chained budget once, before those that use it."""
    found: dict[int, Budget] = {}

    def visit(step: Budget) -> None:
        for quantity in step.quantities:
            if quantity.budget is not None and id(quantity.budget) not in found:
                visit(quantity.budget)
        found[id(step)] = step

    visit(budget)
    return list(found.values())
