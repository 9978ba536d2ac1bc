"""Hand edits to a job's budgets. They are kept as differences, so that new readings and figures still flow in."""

from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import Field

from budgets.errors import InputError
from budgets.fields import Record
from budgets.gum import UNCERTAINTY_KEYS, Budget, Quantity
from budgets.gum.edit import add_row, remove_row, replace_row
from budgets.gum.model import parse_model
from resources.language import _

__all__ = ["BudgetEdit", "edited", "with_edit", "with_template"]

# These describe one uncertainty together, so an edit takes all of them or none.
_UNCERTAINTY = (*UNCERTAINTY_KEYS, "k", "distribution", "reading", "dof", "readings", "count", "effective_count")


class BudgetEdit(Record):
    """One change to one step of the budgets that it reaches. Edits apply in the order in which they were made."""

    step: str
    """The symbol of the step's result."""
    device: str = ""
    case: str = ""
    """The device's uid and the budget's key; nothing stands for all."""
    rows: dict[str, dict[str, Any]] = Field(default_factory=dict)
    added: tuple[Quantity, ...] = ()
    removed: tuple[str, ...] = ()
    order: tuple[str, ...] = ()
    model: tuple[str, str] | None = None
    """Before and after."""
    settings: dict[str, Any] = Field(default_factory=dict)
    measured: dict[str, str] = Field(default_factory=dict)
    """What the measured rows among ``rows`` held. New readings end the edit of such a row."""

    def reaches(self, device: str, case: str) -> bool:
        """Tell whether it applies to a device's budget. A variant of a budget, with the key "case/…", follows it."""
        return self.device in ("", device) and (self.case in ("", case) or case.startswith(f"{self.case}/"))


def edited(generated: Budget, edits: Sequence[BudgetEdit], device: str, case: str) -> Budget:
    """Return a budget and its chained steps with the edits that reach it."""
    reaching = [edit for edit in edits if edit.reaches(device, case)]
    return _edited(generated, reaching) if reaching else generated


def with_edit(
    edits: Sequence[BudgetEdit],
    generated: Budget,
    after: Budget,
    device: str,
    case: str,
    *,
    all_cases: bool = False,
    all_devices: bool = False,
) -> tuple[BudgetEdit, ...]:
    """Return the edits under which a budget becomes ``after``.

    A chained step, the reference temperature, is one for all devices. A change to a measured row stays at its point.
    """
    originals = {_symbol(step): step for step in _steps(generated)}
    afters = {_symbol(step): step for step in _steps(after)}
    if _symbol(after) != _symbol(generated):
        raise InputError(_("In a job the result keeps its symbol, {symbol}").format(symbol=_symbol(generated)))
    new = []
    for before in _steps(edited(generated, edits, device, case)):
        symbol = _symbol(before)
        if symbol in afters and (edit := _difference(before, afters[symbol], originals.get(symbol, before))):
            shared = symbol != _symbol(generated) or (all_devices and not edit.measured)
            scope = {"device": "" if shared else device, "case": "" if all_cases and not edit.measured else case}
            new.append(edit.changed(**scope))
    return _without_undone((*edits, *new), generated, device, case)


def with_template(budget: Budget, template: Budget) -> Budget:
    """Take the uncertainties of a template's rows where nothing was measured, and its further corrections."""
    own = {quantity.symbol: quantity for quantity in budget.quantities}
    for row in template.quantities:
        mine = own.get(row.symbol)
        if mine and mine.budget and row.budget:
            budget = replace_row(budget, mine.changed(budget=with_template(mine.budget, row.budget)))
        elif row.origin == "measured" or row.budget or row.readings or row.distribution == "constant":
            continue
        elif mine is None:
            if row.symbol.startswith("δ"):
                budget = add_row(budget, row.changed(origin="edited"))
        elif mine.origin != "measured" and not mine.budget:
            stated = {name: getattr(row, name) for name in (*_UNCERTAINTY, "enabled")}
            if mine.changed(**stated) != mine:
                budget = replace_row(budget, mine.changed(**stated, note=row.note, origin="edited"))
    return budget


def _symbol(budget: Budget) -> str:
    return parse_model(budget.model).result


def _steps(budget: Budget) -> Iterator[Budget]:
    yield budget
    for quantity in budget.quantities:
        if quantity.budget:
            yield from _steps(quantity.budget)


def _figures(row: Quantity) -> str:
    return row.model_dump_json(include={"estimate", *_UNCERTAINTY}, exclude_defaults=True)


def _difference(before: Budget, after: Budget, generated: Budget) -> BudgetEdit | None:
    old = {row.symbol: row for row in before.quantities}
    new = {row.symbol: row for row in after.quantities}
    rows = {symbol: changes for symbol in old if symbol in new and (changes := _changes(old[symbol], new[symbol]))}
    added = [symbol for symbol in new if symbol not in old]
    settings = [name for name, value in after if name not in ("model", "quantities") and value != getattr(before, name)]
    edit = BudgetEdit(
        step=_symbol(before),
        rows=rows,
        added=tuple(new[symbol] for symbol in added),
        removed=tuple(symbol for symbol in old if symbol not in new),
        order=() if [symbol for symbol in old if symbol in new] + added == list(new) else tuple(new),
        model=None if before.model == after.model else (before.model, after.model),
        settings=after.model_dump(mode="json", include=set(settings)),
        measured={
            row.symbol: _figures(row) for row in generated.quantities if row.origin == "measured" and row.symbol in rows
        },
    )
    return None if edit == BudgetEdit(step=edit.step) else edit


def _changes(old: Quantity, new: Quantity) -> dict[str, Any]:
    names = {name for name, value in new if value != getattr(old, name)}
    if old.budget and new.budget and _symbol(old.budget) == _symbol(new.budget):
        names.discard("budget")  # that step has a difference of its own
    if names.intersection(_UNCERTAINTY):
        names.update(_UNCERTAINTY)
    if names.intersection(("estimate", "enabled", *_UNCERTAINTY)):
        names.add("origin")
    return new.model_dump(mode="json", include=names)


def _edited(generated: Budget, edits: Sequence[BudgetEdit]) -> Budget:
    budget = generated
    for edit in edits:
        if edit.step == _symbol(generated):
            budget = _applied(budget, edit, generated)
    for row in budget.quantities:
        if row.budget:
            budget = replace_row(budget, row.changed(budget=_edited(row.budget, edits)))
    return budget


def _applied(budget: Budget, edit: BudgetEdit, generated: Budget) -> Budget:
    """An edit of a typed figure or a default does not reach a row that is measured, there or by now."""
    figures = {row.symbol: _figures(row) for row in generated.quantities if row.origin == "measured"}
    changes = {symbol: row for symbol, row in edit.rows.items() if figures.get(symbol) == edit.measured.get(symbol)}
    rows = {
        row.symbol: row.changed(**changes[row.symbol]) if row.symbol in changes else row for row in budget.quantities
    }
    rows |= {row.symbol: row for row in edit.added}
    order = dict.fromkeys((*edit.order, *rows))
    quantities = [rows[symbol] for symbol in order if symbol in rows and symbol not in edit.removed]
    return budget.changed(model=_model(budget, edit), quantities=quantities, **edit.settings)


def _model(budget: Budget, edit: BudgetEdit) -> str:
    """Make the same change to a model that may differ from the one that was edited."""
    if edit.model is None:
        return budget.model
    before, after = edit.model
    if budget.model == before:
        return after
    present = {row.symbol for row in budget.quantities}
    if after.startswith(before) and edit.added:
        return budget.model if all(row.symbol in present for row in edit.added) else budget.model + after[len(before) :]
    if edit.removed and not edit.added:
        for symbol in present.intersection(edit.removed):
            budget = remove_row(budget, symbol)
        return budget.model
    raise InputError(
        _("The model of {symbol} was edited by hand and has changed since. Reset the budget and edit it again").format(
            symbol=edit.step
        )
    )


def _without_undone(edits: tuple[BudgetEdit, ...], generated: Budget, device: str, case: str) -> tuple[BudgetEdit, ...]:
    """Drop the last edits if they cancel out, so that an undone row follows its source again."""
    outcome = edited(generated, edits, device, case)
    for keep in reversed(range(len(edits))):
        if not edits[keep].reaches(device, case) or (edits[keep].device, edits[keep].case) != (
            edits[-1].device,
            edits[-1].case,
        ):
            break
        if edited(generated, edits[:keep], device, case) == outcome:
            return edits[:keep]
    return edits
