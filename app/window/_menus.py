"""The menu bar, and the start page's buttons, which do the same things."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from app import __version__
from app.procedures.catalogue import FIRST_DEMO, demo_titles, procedure_titles
from app.settings import change_settings, read_settings
from app.window._dialogs import inform, tell
from resources.language import LANGUAGES, N_, _
from widgets.dialogs import file_to_open, log_to_open

if TYPE_CHECKING:
    from app.window._job_view import JobView
    from app.window._main_window import MainWindow

__all__ = ["Menus"]

_Key = QKeySequence.StandardKey
# title, module, class: a widget that takes no arguments
_TOOLS = (
    (N_("Converter"), "widgets.converter", "Converter"),
    (N_("Curve fit"), "widgets.curve_fit", "CurveFitView"),
    (N_("Measurement planner"), "widgets.precision", "PlannerView"),
    (N_("Self-heating factor"), "widgets.precision", "SelfHeatingView"),
    (N_("Noise and drift"), "widgets.precision", "NoiseView"),
)
_REGISTER = {
    "equipment": N_("&Equipment"),
    "devices": N_("&Devices"),
    "customers": N_("&Customers"),
    "technicians": N_("&Technicians"),
    "lab": N_("&Laboratory"),
    "trail": N_("T&rail"),
}


class Menus:
    """Nothing behind an entry is imported before it is chosen."""

    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self._for_jobs: list[QAction] = []
        bar = window.menuBar()
        self._fill_job(bar.addMenu(_("&Job")))
        self._fill_bench(bar.addMenu(_("&Bench")))
        self._budget = bar.addMenu(_("B&udget"))
        self._budget.aboutToShow.connect(self._fill_budget)
        window.tabs.currentChanged.connect(self._fill_budget)  # or its keys would act on a budget that is out of sight
        self._fill_budget()
        self._fill_reports(bar.addMenu(_("&Reports")))
        self._fill_lab(bar.addMenu(_("&Lab")))
        self._fill_tools(bar.addMenu(_("&Tools")))
        self._fill_help(bar.addMenu(_("&Help")))
        start = window.start_page
        start.demo.clicked.connect(lambda: window.open_demo(FIRST_DEMO))
        start.new_job.clicked.connect(self._choose_procedure)
        start.budget.clicked.connect(window.open_budget)
        start.log.clicked.connect(self._open_log)
        start.register.clicked.connect(lambda: window.jobs.open_register("equipment"))
        start.technician.clicked.connect(window.jobs.choose_technician)
        start.retry.clicked.connect(window.jobs.list_recent)
        start.database.clicked.connect(self._show_database)
        start.search.returnPressed.connect(window.jobs.take_number)
        start.repeat_chosen.connect(window.jobs.repeat)
        window.tabs.currentChanged.connect(self._enable)
        self._enable()

    def _fill_job(self, menu: QMenu) -> None:
        window = self._window
        self._new = menu.addMenu(_("&New"))
        for key, title in procedure_titles().items():
            self._new.addAction(title, partial(window.jobs.new, key))
        self._new.actions()[0].setShortcut(_Key.New)
        menu.addAction(_("&Open…"), QKeySequence(_Key.Open), self._find_job)
        menu.addAction(_("Open a job &file…"), self._open_job_file)
        demos = menu.addMenu(_("&Demo"))
        for name, title in demo_titles().items():
            demos.addAction(title, partial(window.open_demo, name))
        menu.addAction(_("Open a &log…"), QKeySequence("Ctrl+L"), self._open_log)
        menu.addSeparator()
        self._for_job(menu, _("&Start measuring"), lambda view: view.start(), "F5")
        self._for_job(menu, _("&Import a log into this job…"), lambda view: view.import_log(), "Ctrl+I")
        self._for_job(menu, _("&Trail of this job"), partial(_in_job, "show_trail"))
        self._for_job(menu, _("E&xport to a job file…"), partial(_in_job, "export_job"))
        menu.addSeparator()
        menu.addAction(
            _("&Close tab"), QKeySequence("Ctrl+W"), lambda: window.close_document(window.tabs.currentIndex())
        )
        menu.addAction(_("&Quit"), QKeySequence("Ctrl+Q"), window.close)

    def _fill_bench(self, menu: QMenu) -> None:
        self._for_job(menu, _("&Set up"), lambda view: _turn_to(view, "bench"))
        self._for_job(menu, _("&Open bench…"), lambda view: _turn_to(view, "bench").open_bench())
        self._for_job(menu, _("S&ave bench…"), lambda view: _turn_to(view, "bench").save_bench())

    def _fill_budget(self) -> None:
        window = self._window
        self._budget.clear()
        self._budget.addAction(_("Budget &editor"), QKeySequence("Ctrl+B"), window.open_budget)
        self._budget.addSeparator()
        if current := window.tabs.currentWidget():
            self._budget.addActions(current.actions())

    def _fill_reports(self, menu: QMenu) -> None:
        self._for_job(menu, _("&Certificate"), lambda view: _turn_to(view, "certificate"))
        self._for_job(menu, _("Export to &Excel…"), partial(_export, "export_workbook"), "Ctrl+E")
        self._for_job(menu, _("Export &raw readings…"), partial(_export, "export_readings"))

    def _fill_lab(self, menu: QMenu) -> None:
        window = self._window
        for page, title in _REGISTER.items():
            menu.addAction(_(title), partial(window.jobs.open_register, page))
        menu.actions()[0].setShortcut(QKeySequence("Ctrl+R"))
        menu.addSeparator()
        menu.addAction(_("&Who is at this bench…"), window.jobs.choose_technician)
        menu.addSeparator()
        menu.addAction(_("&Back up…"), lambda: window.jobs.back_up(window.say, partial(tell, window)))
        menu.addAction(_("Database and back&ups…"), self._show_database)

    def _fill_tools(self, menu: QMenu) -> None:
        for title, module, name in _TOOLS:
            menu.addAction(_(title), partial(self._window.open_tool, module, name, _(title)))
        menu.addSeparator()
        system = {"": _("As the system")}
        self._choice(menu.addMenu(_("&Language")), "language", system | LANGUAGES, self._language_chosen)
        self._choice(
            menu.addMenu(_("&Theme")), "theme", system | {"light": _("Light"), "dark": _("Dark")}, _theme_chosen
        )

    def _fill_help(self, menu: QMenu) -> None:
        menu.addAction(_("&Manual"), QKeySequence("F1"), self._window.open_manual)
        about = _("Icepoint {version}\nA workstation for temperature calibration labs, under the MIT licence.")
        menu.addAction(_("&About"), lambda: inform(self._window, about.format(version=__version__)))

    def _for_job(self, menu: QMenu, title: str, act: Callable[["JobView"], object], keys: str = "") -> None:
        def trigger() -> None:
            if view := self._window.job_view:
                act(view)

        self._for_jobs.append(menu.addAction(title, QKeySequence(keys), trigger))

    def _enable(self) -> None:
        for action in self._for_jobs:
            action.setEnabled(self._window.job_view is not None)

    def _choice(self, menu: QMenu, key: str, choices: dict[str, str], chosen: Callable[[str], object]) -> None:
        def choose(value: str) -> None:
            change_settings(**{key: value or None})
            chosen(value)

        group, current = QActionGroup(menu), read_settings().get(key, "")
        for value, title in choices.items():
            action = group.addAction(menu.addAction(title, partial(choose, value)))
            action.setCheckable(True)
            action.setChecked(value == current)

    def _language_chosen(self, code: str) -> None:
        inform(self._window, _("The language changes when Icepoint is next started."))

    def _choose_procedure(self) -> None:
        button = self._window.start_page.new_job
        self._new.popup(button.mapToGlobal(button.rect().center()))

    def _find_job(self) -> None:
        self._window.tabs.setCurrentIndex(0)
        self._window.start_page.search.setFocus()

    def _show_database(self) -> None:
        from app.window._register.database_dialog import DatabaseDialog

        DatabaseDialog(self._window, self._window.jobs).open()

    def _open_job_file(self) -> None:
        from app.records import JOB_SUFFIX

        if path := file_to_open(self._window, _("Open a job file"), f"{_('Job files')} (*{JOB_SUFFIX})"):
            self._window.jobs.open_file(path)

    def _open_log(self) -> None:
        if path := log_to_open(self._window, _("Open a log")):
            self._window.open_log(path)


def _turn_to(view: "JobView", page: str) -> Any:
    view.show_step(next(step.key for step in view.session.data.procedure.steps if step.page == page))
    return view.page


def _export(name: str, view: "JobView") -> None:
    from app.window import _exports

    getattr(_exports, name)(view, view.session)


def _in_job(name: str, view: "JobView") -> None:
    from app.window._register import in_job

    view.page.commit()
    getattr(in_job, name)(view, view.session)


def _theme_chosen(theme: str) -> None:
    from app.window._application import use_theme

    use_theme(theme)
