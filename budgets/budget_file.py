"""The budget file: TOML, with chained budgets and sensors in files of their own or within it."""

import os
from pathlib import Path
from typing import Any

import tomli_w

from budgets.errors import InputError, placed
from budgets.files import read_toml, write_bytes
from budgets.gum import Budget, Quantity
from budgets.gum._budget import DEEPEST_CHAIN
from budgets.sensors import read_sensor
from resources.language import _

__all__ = ["read_budget", "write_budget"]

_FORMAT = 1
_MOST_BYTES = 1_000_000
# The file's key for each list of the record.
_LISTS = {"quantity": "quantities", "correlation": "correlations"}


def read_budget(path: Path) -> Budget:
    """Read a budget and those chained to it. Its model and values are checked when it is evaluated."""
    return _Reader().read(path, ())


def write_budget(path: Path, budget: Budget) -> None:
    """Write a budget. A chained one stays a link if its file still holds it, and is written into this file if not."""
    document = {"format": _FORMAT, **_Writer(path).table(budget)}
    content = _dump(document).encode(errors="replace")
    if len(content) > _MOST_BYTES:
        raise _too_large(path)
    write_bytes(path, content)


class _Reader:
    def __init__(self) -> None:
        self._done: dict[str, Budget] = {}

    def read(self, path: Path, chain: tuple[str, ...]) -> Budget:
        key = os.path.realpath(path)
        if key in chain:
            raise InputError(_("{file}: the chained budgets form a cycle").format(file=path))
        if key not in self._done:
            document = read_toml(path)
            with placed(path):
                version = document.pop("format", None)
                if version is None:
                    raise InputError(_("format = 1 is missing; is this a budget file?"))
                if version not in (_FORMAT, str(_FORMAT)):
                    raise InputError(_("format: this version of Icepoint reads only format 1"))
                self._done[key] = self._budget(document, path.parent, (*chain, key))
        return self._done[key]

    def _budget(self, table: dict[str, Any], folder: Path, chain: tuple[str, ...]) -> Budget:
        if len(chain) > DEEPEST_CHAIN:
            raise InputError(_("budgets are chained deeper than the limit of {limit}").format(limit=DEEPEST_CHAIN))
        values = dict(table)
        for key, field in _LISTS.items():
            entries = values.pop(key, [])
            if field in values or not isinstance(entries, list) or not all(isinstance(e, dict) for e in entries):
                raise InputError(_("each entry must start with [[{key}]]").format(key=key))
            values[field] = entries
        values["quantities"] = [self._quantity(n, q, folder, chain) for n, q in enumerate(values["quantities"], 1)]
        if isinstance(values.get("sensors"), dict):
            values["sensors"] = {
                name: read_sensor(_linked(folder, sensor)) if isinstance(sensor, str) else sensor
                for name, sensor in values["sensors"].items()
            }
        return Budget.checked(values)

    def _quantity(self, number: int, table: dict[str, Any], folder: Path, chain: tuple[str, ...]) -> Quantity:
        try:
            if astray := sorted(table.keys() & Budget.model_fields.keys() - Quantity.model_fields.keys()):
                raise InputError(_("{key} belongs above the first [[quantity]]").format(key=astray[0]))
            step = table.get("budget")
            if isinstance(step, str):
                table = {**table, "budget": self.read(_linked(folder, step), chain), "budget_file": step}
            elif isinstance(step, dict):
                table = {**table, "budget": self._budget(step, folder, (*chain, ""))}
            return Quantity.checked(table)
        except InputError as error:
            message = _("quantity {number} ({symbol}): {cause}")
            raise InputError(message.format(number=number, symbol=table.get("symbol", "?"), cause=error)) from error


def _linked(folder: Path, name: str) -> Path:
    """Find a file that a budget names, also where Windows wrote the name."""
    path = folder / name.replace("\\", "/")
    if not os.path.isfile(path):
        raise InputError(_("there is no file {file}").format(file=repr(str(path)[:300])))
    return path


class _Writer:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._reader = _Reader()
        self._rows = 0
        self._tables: dict[int, tuple[dict[str, Any], int]] = {}
        self._compared: dict[tuple[int, int], bool] = {}

    def table(self, budget: Budget) -> dict[str, Any]:
        """Return a budget's table. A step that many rows share is built once, but counts each time it is written."""
        before = self._rows
        if id(budget) not in self._tables:
            table = self._table(budget)
            self._tables[id(budget)] = table, self._rows - before + len(budget.quantities)
        table, rows = self._tables[id(budget)]
        self._rows = before + rows
        if self._rows * len('[[quantity]] symbol = "x"') > _MOST_BYTES:
            raise _too_large(self._path)
        return table

    def _table(self, budget: Budget) -> dict[str, Any]:
        table = budget.model_dump(exclude={"sensors", *_LISTS.values()}, exclude_defaults=True)
        if budget.sensors:
            table["sensors"] = {k: s.model_dump(by_alias=True, exclude_none=True) for k, s in budget.sensors.items()}
        table["quantity"] = [self._quantity(quantity) for quantity in budget.quantities]
        table["correlation"] = [correlation.model_dump(exclude_none=True) for correlation in budget.correlations]
        return table

    def _quantity(self, quantity: Quantity) -> dict[str, Any]:
        table = {
            key: value
            for key, value in quantity
            if key not in ("budget", "budget_file")
            and (value != Quantity.model_fields[key].default or (key == "distribution" and not quantity.budget))
        }
        if quantity.budget:
            table["budget"] = quantity.budget_file if self._link_holds(quantity) else self.table(quantity.budget)
        return table

    def _link_holds(self, quantity: Quantity) -> bool:
        if not quantity.budget_file:
            return False
        try:
            linked = _linked(self._path.parent, quantity.budget_file)
            return self._same(self._reader.read(linked, (os.path.realpath(self._path),)), quantity.budget)
        except InputError:
            return False

    def _same(self, one: Budget | None, other: Budget | None) -> bool:
        """Compare as ``==`` does, but a step that many rows share only once."""
        if one is None or other is None:
            return one is other
        key = id(one), id(other)
        if key not in self._compared:
            own = [budget.model_dump(exclude={"quantities": {"__all__": {"budget"}}}) for budget in (one, other)]
            steps = zip(one.quantities, other.quantities, strict=True)
            self._compared[key] = own[0] == own[1] and all(self._same(a.budget, b.budget) for a, b in steps)
        return self._compared[key]


def _too_large(path: Path) -> InputError:
    return InputError(_("{file}: larger than the limit of {limit} MB").format(file=path, limit=1))


def _dump(table: dict[str, Any], prefix: str = "") -> str:
    """Write every row under a header of its own, as people do; tomli-w alone would put short ones on one line."""
    nested = {key: value for key, value in table.items() if key in _LISTS or isinstance(value, dict)}
    text = tomli_w.dumps({key: value for key, value in table.items() if key not in nested})
    for key, value in nested.items():
        name = prefix + tomli_w.dumps({key: 0}).rpartition(" = ")[0]
        if isinstance(value, dict):
            text += f"\n[{name}]\n{_dump(value, f'{name}.')}"
        else:
            text += "".join(f"\n[[{name}]]\n{_dump(entry, f'{name}.')}" for entry in value)
    return text
