"""Fetches from and stores to a database for a widget, off the GUI thread."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from app.records import ConflictError, Database
from app.window._dialogs import choose, tell
from resources.language import _
from widgets.background import Background

__all__ = ["Clerk"]

_T = TypeVar("_T")
_MOST_DIFFERENCES = 8


class Clerk(QObject):
    """Nothing is reported once its widget is gone."""

    said = Signal(str)
    """A passing message for the status bar."""

    def __init__(self, database: Database, widget: QWidget, background: Background | None = None) -> None:
        super().__init__(widget)
        self.database, self._widget = database, widget
        self.background = background or Background(self)
        self._newest: dict[object, object] = {}

    def do(self, work: Callable[[], _T], done: Callable[[_T], object]) -> None:
        """Do what a person has asked for; a refusal is shown in a message."""
        self.background.run(work, done, self.refuse)

    def fetch(self, work: Callable[[], _T], show: Callable[[_T], object]) -> None:
        """Fetch something to be shown. A later request for the same ``show`` takes this one's place."""
        self._newest[show] = work

        def fetched() -> list[_T]:
            return [work()] if self._newest[show] is work else []

        def shown(found: list[_T]) -> None:
            if self._newest[show] is work:
                show(found[0])

        self.background.run(fetched, shown, self.said.emit)

    def store(
        self, uid: str, work: Callable[[], _T], done: Callable[[_T], object], choices: Mapping[str, Callable[[], None]]
    ) -> None:
        """Store an edit. If a colleague was quicker, say what they changed and offer the choices."""

        def attempt() -> Callable[[], object]:
            try:
                stored = work()
            except ConflictError:
                clash = self._last_change(uid)
                return lambda: choose(self._widget, clash, choices)
            return lambda: done(stored)

        self.do(attempt, lambda then: then())

    def refuse(self, cause: str) -> None:
        """Say why something has not happened."""
        tell(self._widget, cause)

    def _last_change(self, uid: str) -> str:
        line = self.database.trail(uid, limit=1)[0]
        text = _("{who} has changed {item} meanwhile, so your edit is not saved yet. The last change was:")
        changes = [f"{each.place}: {each.old[:80] or '–'} → {each.new[:80] or '–'}" for each in line.differences]
        more = ["…"] if changes[_MOST_DIFFERENCES:] else []
        return "\n".join((text.format(who=line.who, item=line.subject), "", *changes[:_MOST_DIFFERENCES], *more))
