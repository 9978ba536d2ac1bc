"""How the equipment on a job's bench stands to the register."""

import datetime
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.procedures.equipment import Equipment
from app.procedures.fitness import due_date
from app.records import EquipmentEntry, Register, equipment_findings
from app.window._parts import button, column, row
from app.window._register.in_job import clerk_for
from app.window._session import JobSession
from budgets.fields import asked_fields
from resources.language import _
from widgets.dialogs import confirm
from widgets.labels import TextLabel
from widgets.theme import Tone

__all__ = ["BenchCopy", "entries_by_key", "keys_of", "warnings_of"]


def keys_of(item: Equipment) -> list[str]:
    """Return what an item is known by: its uid and, for one that was typed into a job, its serial number."""
    return [item.uid, EquipmentEntry.checked({"item": item}).identity] if item.serial.strip() else [item.uid]


def entries_by_key(register: Register) -> dict[str, EquipmentEntry]:
    """Return all equipment, retired or not, by each of its keys."""
    return {key: entry for entry in register.entries(EquipmentEntry, retired=True) for key in keys_of(entry.item)}


def warnings_of(entry: EquipmentEntry) -> list[str]:
    """Return what the register knows against a piece of equipment and a job's copy does not show."""
    if entry.retired:
        return [_("It is retired in the register.")]
    return [finding.text for finding in equipment_findings(entry) if finding.level == "warning"]


class BenchCopy(QWidget):
    """A line above an item's form. The job's copy and the register change only when a person says so."""

    loaded = Signal()

    def __init__(self, session: JobSession, take: Callable[[Equipment], object]) -> None:
        super().__init__()
        self._session, self._take, self._clerk = session, take, clerk_for(session, self)
        self._entries: dict[str, EquipmentEntry] | None = None
        self._item: Equipment | None = None
        self.state, self.findings = TextLabel(), TextLabel()
        self.take_button = button(_("Take the register's data"), self._take_from_register)
        self.keep_button = button(_("Keep in the register"), self._keep)
        line = row(self.state, self.take_button, self.keep_button, wide=self.state)
        column(line, self.findings, on=self).setContentsMargins(0, 0, 0, 4)

    def load(self) -> None:
        """Read the register again."""
        self._clerk.fetch(partial(entries_by_key, self._session.database.register), self._remember)

    def differs(self, item: Equipment) -> bool:
        """Tell whether the register has other data for an item."""
        entry = self._entry(item)
        return bool(entry and not self._session.job.sample and _differences(item, entry))

    def show_item(self, item: Equipment | None) -> None:
        """Say how this item stands."""
        session, self._item = self._session, item
        self.setVisible(item is not None and self._entries is not None and not session.job.sample)
        if item is None:
            return
        entry, differs = self._entry(item), self.differs(item)
        self.state.say(*_state(item, entry))
        self.take_button.setVisible(differs)
        self.take_button.setEnabled(not (session.frozen or session.running))
        self.keep_button.setVisible(entry is None or (differs and not _is_newer(entry, item)))
        warnings = warnings_of(entry) if entry else []
        self.findings.say("" if session.frozen else "\n".join(f"!  {text}" for text in warnings), "warning")

    def _remember(self, entries: dict[str, EquipmentEntry]) -> None:
        self._entries = entries
        self.loaded.emit()

    def _entry(self, item: Equipment) -> EquipmentEntry | None:
        entries = self._entries or {}
        return next((entries[key] for key in keys_of(item) if key in entries), None)

    def _take_from_register(self) -> None:
        item = self._item
        question = _("The points that are measured will be worked out again with the register's data.")
        entry, measured = self._entry(item) if item else None, self._session.data.attempts
        if item and entry and (not measured or confirm(self, question, _("Take the register's data"))):
            self._take(entry.item.changed(uid=item.uid))

    def _keep(self) -> None:
        item, register = self._item, self._session.database.register
        if item is None:
            return
        if entry := self._entry(item):
            question = _("Change {item} in the register, for all new jobs? It differs in: {fields}.")
            if not confirm(self, question.format(item=entry.label, fields=_differences(item, entry)), _("Change")):
                return
            work = partial(_update, self._session, entry, item)
        else:
            work = partial(register.keep, item)
        self._clerk.do(work, lambda kept: self._session.said.emit(_("{item} is saved.").format(item=kept.label)))
        self.load()


def _update(session: JobSession, entry: EquipmentEntry, item: Equipment) -> EquipmentEntry:
    return session.database.register.save(entry.with_item(item.changed(uid=entry.uid)), entry)


def _differences(item: Equipment, entry: EquipmentEntry) -> str:
    """Name the fields that differ. The register fills in a due date that a job leaves to its default."""
    ours, theirs = ({**dict(each), "due_on": due_date(each)} for each in (item, entry.item))
    return ", ".join(_(ask.label) for name, ask in asked_fields(type(item)).items() if ours[name] != theirs.get(name))


def _is_newer(entry: EquipmentEntry, item: Equipment) -> bool:
    return (entry.item.calibrated_on or datetime.date.min) > (item.calibrated_on or datetime.date.min)


def _state(item: Equipment, entry: EquipmentEntry | None) -> tuple[str, Tone]:
    if entry is None:
        return _("It is in this job only, and not in the register."), "muted"
    if not (fields := _differences(item, entry)):
        return "✓  " + _("As in the register. The job keeps this copy."), "good"
    if _is_newer(entry, item):
        text = _("The register has a newer calibration. It differs in: {fields}.")
    else:
        text = _("The register has other data for: {fields}.")
    return "!  " + text.format(fields=fields), "warning"
