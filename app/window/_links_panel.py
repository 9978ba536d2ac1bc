"""How the computer reaches each instrument of a bench."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QListWidget,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from app.procedures.items import Item
from app.window._page import scrolling
from app.window._run_thread import check_not_in_use
from app.window._session import JobSession
from app.window._traffic_view import TrafficView
from budgets.errors import InputError
from instruments.drivers import (
    Identified,
    InstrumentError,
    InstrumentSetup,
    LinkSettings,
    identify,
    list_addresses,
    profile_problems,
    profiles,
)
from resources.language import _
from widgets.background import Background
from widgets.form import Form
from widgets.labels import TextLabel, plain_tip

__all__ = ["LinksPanel"]


class LinksPanel(QWidget):
    """Only an address that was typed or picked is ever contacted, and only when a button is pressed."""

    def __init__(self, session: JobSession) -> None:
        super().__init__()
        self._session, self._background = session, Background(self)
        self._items: list[Item] = []
        self._showing: tuple[str, InstrumentSetup | None] | None = None
        self.list = QListWidget()
        self.list.setFixedWidth(self.fontMetrics().averageCharWidth() * 30)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentRowChanged.connect(self._show_chosen)
        self.connected = QCheckBox(_("Connected to this computer; otherwise it is worked by hand"))
        self.connected.clicked.connect(lambda: self._take(InstrumentSetup() if self.connected.isChecked() else None))
        self.address = QComboBox(editable=True)
        self.address.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.address.setCompleter(None)  # type: ignore[arg-type]
        self.address.setAccessibleName(_("Address"))
        self.address.setToolTip(plain_tip(_("A VISA address, a serial port such as COM3, or host:port.")))
        self.address.activated.connect(self._take_address)
        if line := self.address.lineEdit():
            line.setPlaceholderText("TCPIP::192.0.2.7::5025::SOCKET, GPIB0::9::INSTR, COM3")
            line.editingFinished.connect(self._take_address)
        self.list_button, self.identify_button = QPushButton(_("List ports")), QPushButton(_("Identify"))
        self.list_button.clicked.connect(self._list_addresses)
        self.identify_button.clicked.connect(self._identify)
        self.model = QComboBox()
        self.model.setAccessibleName(_("Model"))
        self.model.setPlaceholderText(_("Press Identify, or choose…"))
        self.model.activated.connect(lambda: self._change(profile=self.model.currentData()))
        self._settings = Form(LinkSettings(), columns=2)
        self._settings.changed.connect(lambda link: self._change(link=link))
        self.answer, self._advice, self.traffic = TextLabel(), TextLabel(tone="muted"), TrafficView()
        self._details = QWidget()
        self._lay_out()

    def refresh(self) -> None:
        """Show the job's instruments."""
        job = self._session.job
        self._items = [item for item in job.items.values() if item.role]
        links = job.bench.links
        names = [
            f"{item.label}\n    {links[item.uid].address if item.uid in links else _('by hand')}"
            for item in self._items
        ]
        if names != [self.list.item(row).text() for row in range(self.list.count())]:
            row = max(self.list.currentRow(), 0)
            self.list.blockSignals(True)
            self.list.clear()
            self.list.addItems(names)
            self.list.setCurrentRow(min(row, len(names) - 1))
            self.list.blockSignals(False)
        self._show_chosen()

    def _lay_out(self) -> None:
        grid = QGridLayout(self._details)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnStretch(1, 1)
        for column, widget in enumerate(
            (TextLabel(_("Address"), wrap=False), self.address, self.list_button, self.identify_button)
        ):
            grid.addWidget(widget, 0, column)
        grid.addWidget(self.answer, 1, 1, 1, 3)
        grid.addWidget(TextLabel(_("Model"), wrap=False), 2, 0)
        grid.addWidget(self.model, 2, 1, 1, 3)
        grid.addWidget(self._advice, 3, 1, 1, 3)
        grid.addWidget(self._settings, 4, 0, 1, 4)
        right = QVBoxLayout()
        right.addWidget(self.connected)
        right.addWidget(self._details)
        right.addWidget(self.traffic, 1)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.list)
        layout.addWidget(scrolling(right), 1)
        self.answer.hide()

    def _item(self) -> Item | None:
        return self._items[self.list.currentRow()] if self._items else None

    def _setup(self) -> InstrumentSetup | None:
        item = self._item()
        return self._session.job.bench.links.get(item.uid) if item else None

    def _show_chosen(self) -> None:
        item, setup = self._item(), self._setup()
        usable = item is not None and not (self._session.frozen or self._session.running)
        self.connected.setEnabled(usable)
        self.connected.setChecked(setup is not None)
        self._details.setEnabled(usable)
        self._details.setVisible(setup is not None)
        if item is None or self._showing == (item.uid, setup):
            return
        if self._showing and self._showing[0] != item.uid:
            self.answer.hide()
        self._showing = item.uid, setup
        if setup is None:
            return
        self.address.setEditText(setup.address)
        self._settings.set_value(setup.link)
        self.model.clear()
        for key, profile in profiles().items():
            if profile.role == item.role:
                self.model.addItem(profile.title, key)
        self.model.setCurrentIndex(self.model.findData(setup.profile))
        chosen = profiles().get(setup.profile)
        self._advice.say("\n".join((*(chosen.notes if chosen else ()), *profile_problems())), "muted")

    def _take(self, setup: InstrumentSetup | None, uid: str = "") -> None:
        job, item = self._session.job, self._item()
        if item and not self._session.running:
            links = {key: link for key, link in {**job.bench.links, uid or item.uid: setup}.items() if link}
            self._session.edit(job.changed(bench=job.bench.changed(links=links)))

    def _change(self, **changes: object) -> None:
        if setup := self._setup():
            self._take(setup.changed(**changes))

    def _take_address(self) -> None:
        self._change(address=self.address.currentText().strip())

    def _list_addresses(self) -> None:
        def show(addresses: list[str]) -> None:
            typed = self.address.currentText()
            self.address.clear()
            self.address.addItems(addresses)
            self.address.setEditText(typed)
            self.answer.say("" if addresses else _("No port was found. Type the address in."), "muted")
            if addresses:
                self.address.showPopup()

        self._background.run(list_addresses, show, self._show_refusal)

    def _identify(self) -> None:
        self._take_address()
        item, setup = self._item(), self._setup()
        if item is None or setup is None:
            return

        def ask() -> Identified:
            check_not_in_use([setup.address])
            try:
                return identify(setup.address, setup.link, self.traffic.note)
            except InstrumentError as error:
                raise InputError(str(error)) from error

        self.answer.say(_("Asking…"), "muted")
        self._background.run(ask, lambda found: self._show_identity(item, setup, found), self._show_refusal)

    def _show_identity(self, item: Item, setup: InstrumentSetup, found: Identified) -> None:
        profile = profiles().get(found.profile or "")
        if profile is None or profile.role != item.role:
            text = _("“{identity}” answers, which Icepoint does not know as a model for {item}.")
            self._show_refusal(text.format(identity=found.identity, item=item.label))
        elif self._session.job.bench.links.get(item.uid) == setup:
            self._take(setup.changed(profile=found.profile, link=found.link), item.uid)
            self.answer.say(f"✓ {found.identity}", "good")

    def _show_refusal(self, cause: str) -> None:
        self.answer.say(f"✕ {cause}", "bad")
