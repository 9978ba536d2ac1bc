"""What is wired to which channel, and a test reading to prove it."""

import math
from collections.abc import Sequence

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from app.procedures.bench import Wire
from app.procedures.runner import read_once
from app.procedures.tasks import Channel
from app.procedures.wiring import with_usual_wiring
from app.window._page import scrolling
from app.window._run_thread import check_not_in_use
from app.window._session import JobSession
from app.window._traffic_view import TrafficView
from budgets.errors import InputError
from budgets.exhibits import Column, Table
from budgets.numbers import format_number
from instruments.readings import Flag, Reading
from resources.language import _
from widgets.background import Background
from widgets.exhibit_view import TableView
from widgets.form import RecordTable
from widgets.labels import TextLabel

__all__ = ["ChannelsPanel"]


class ChannelsPanel(QWidget):
    """A row for each reference and device."""

    def __init__(self, session: JobSession) -> None:
        super().__init__()
        self._session, self._background = session, Background(self)
        self._channels: Sequence[Channel] = ()
        self.table = RecordTable(Wire)
        self.table.changed.connect(self._take)
        self.test_button = QPushButton(_("Take a test reading"))
        self.test_button.clicked.connect(self._test)
        self.message, self.readings, self.traffic = TextLabel(), TableView(), TrafficView()
        testing = QHBoxLayout()
        testing.addWidget(self.test_button)
        testing.addWidget(self.message, 1)
        found = QVBoxLayout()
        found.addWidget(self.readings)
        found.addStretch()
        outcome = QHBoxLayout()
        outcome.addLayout(found, 1)
        outcome.addWidget(self.traffic, 1)
        content = QVBoxLayout()
        content.addWidget(self.table)
        content.addLayout(testing)
        content.addLayout(outcome, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(scrolling(content))
        self.readings.hide()

    def refresh(self) -> None:
        """Show the job's wiring."""
        session, job = self._session, self._session.job
        try:
            self._channels = session.data.procedure.channels(job)
        except InputError:
            self._channels = ()  # the step's verdict says why
        readouts = [item for item in job.bench.equipment if item.role == "readout"]
        wires = [job.bench.wiring.get(channel.key, Wire()) for channel in self._channels]
        self.table.set_value(wires, readouts, [channel.name for channel in self._channels])
        self.table.set_read_only(session.frozen or session.running)
        self.test_button.setEnabled(bool(wires) and not session.running)

    def _take(self, wires: Sequence[Wire]) -> None:
        job = self._session.job
        pairs = zip(self._channels, wires, strict=True)
        wiring = job.bench.wiring | {
            each.key: wire for each, wire in pairs if wire != job.bench.wiring.get(each.key, Wire())
        }
        self._session.edit(with_usual_wiring(job.changed(bench=job.bench.changed(wiring=wiring))))

    def _test(self) -> None:
        self.table.commit()
        job, channels = self._session.job, self._channels

        def read() -> Table:
            check_not_in_use(link.address for link in job.bench.links.values())
            rows = tuple(map(_row, channels, read_once(job, channels, self.traffic.note)))
            return Table(_("Test reading"), (Column(_("Channel")), Column(_("Signal")), Column(_("Temperature"))), rows)

        def show(table: Table) -> None:
            self.message.setText("")
            self.readings.set_table(table)
            self.readings.show()

        self.readings.hide()
        self.message.say(_("Reading…"), "muted")
        self._background.run(read, show, lambda cause: self.message.say(f"✕ {cause}", "bad"))


def _row(channel: Channel, reading: Reading | None) -> tuple[str, str, str]:
    if reading is None or not reading.good:
        return channel.name, reading.flag.label if reading else _("not fetched"), ""
    t_c = channel.temperature_c(reading.value)
    temperature = Flag.OUT_OF_RANGE.label if math.isnan(t_c) else f"{format_number(t_c, decimals=3)} °C"
    return (
        channel.name,
        f"{format_number(reading.value)} {channel.unit}",
        temperature if channel.gives_temperature else "",
    )
