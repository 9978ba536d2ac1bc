"""A tour of the window's screens. Each generator shows one screen after another, and yields its name and widget."""

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QAbstractButton, QTabWidget

from app.procedures.catalogue import procedure_titles
from app.records import EarlierCalibration, EquipmentEntry, open_database
from app.window._letterhead import LetterheadDialog
from app.window._menus import _REGISTER, _TOOLS
from app.window._register.calibration_dialog import CalibrationDialog
from app.window._register.database_dialog import DatabaseDialog
from app.window._register.entry_list import EntryPicker
from app.window._template_dialog import TemplateDialog
from budgets.templates import shipped_forms, shipped_templates
from resources.language import _
from tests.app.procedures.log_files import usual_log
from tests.app.procedures.r5_1.desk import desk
from tests.app.records.make_released import add_issued_job, add_register
from widgets._sensor_dialog import SensorDialog
from widgets.background import Background
from widgets.form import RecordTable


def rest(user):
    for _turn in range(2):
        user.qtbot.wait(1)
        user.until(lambda: not any(each.busy for each in user.window.findChildren(Background)))
        user.settle()


def with_tabs(user, name, widget):
    """The screen itself, and then with each of its other tabs in front."""
    rest(user)
    yield name, widget.window()
    for number, tabs in enumerate(widget.findChildren(QTabWidget)):
        first = tabs.currentIndex()
        for index in range(tabs.count()):
            if index != first and tabs.isVisible() and tabs.isTabVisible(index):
                tabs.setCurrentIndex(index)
                rest(user)
                yield f"{name} {number}.{index}", widget.window()
        tabs.setCurrentIndex(first)


def dialog(user, name, shown):
    shown.show()
    yield from with_tabs(user, name, shown)
    shown.close()


def steps(user, name):
    rest(user)
    for step in list(user.view._steps):
        yield from with_tabs(user, f"{name} {step.key}", user.step(step.key))


def open_job(user, data):
    user.window.jobs.with_database(
        lambda database: (database.save_job(data.job), database)[1], lambda found: user.window.jobs.show(found, data)
    )
    rest(user)


def new_jobs(user):
    for key in procedure_titles():
        user.window.jobs.new(key)
        yield from steps(user, f"new {key}")
        user.window.close_document(1)


def register(user):
    window = user.window
    yield from with_tabs(user, "start", window.start_page)
    database = open_database()
    add_register(database)
    add_issued_job(database)
    window.jobs.list_recent()
    yield from with_tabs(user, "start with jobs", window.start_page)
    for name in _REGISTER:
        window.jobs.open_register(name)
        rest(user)
        page = getattr(window.tabs.currentWidget(), name)
        for number, uid in enumerate(list(page.list._lines) if hasattr(page, "list") else ()):
            page.list.show_rows(uid)
            rest(user)
            yield f"register {name} {number}", window
        yield from with_tabs(user, f"register {name}", page)
    (entry,) = database.register.entries(EquipmentEntry, "history")
    yield from dialog(user, "calibration", CalibrationDialog(window, entry, EarlierCalibration(item=entry.item), print))
    yield from dialog(user, "picker", EntryPicker(window, database, EquipmentEntry, print))
    yield from dialog(user, "database", DatabaseDialog(window, window.jobs))
    yield from dialog(user, "letterhead", LetterheadDialog(database.lab(), window))
    database.close()


def budget_editor(user):
    document = user.window.open_budget()
    yield from with_tabs(user, "empty budget", document)
    templates = shipped_templates() + shipped_forms()
    yield from dialog(user, "templates", TemplateDialog(templates, document))
    document._load(templates[0].path, keep_path=False)
    yield from with_tabs(user, "budget", document)
    for number, button in enumerate(document.editor.findChildren(QAbstractButton)):
        if button.isCheckable() and button.isVisible() and not button.inherits("QCheckBox"):
            button.click()
            yield from with_tabs(user, f"budget panel {number}", document)


def tools(user, folder):
    window, log = user.window, usual_log(folder / "1.csv")
    for title, module, name in _TOOLS:
        tool = window.open_tool(module, name, _(title))
        yield from with_tabs(user, f"empty {name}", tool)
        if name == "CurveFitView":
            QGuiApplication.clipboard().setText("t / °C\tR / Ω\n0\t100.01\n50\t119.41\n100\t138.52\n200\t175.87\n")
            tool.paste()
        elif name == "SelfHeatingView":
            QGuiApplication.clipboard().setText("0.25\t100.001\n1\t100.008\n0.25\t100.0011\n0.5\t100.0025\n")
            table = tool.findChild(RecordTable)
            table.view.setCurrentIndex(table.view.model().index(0, 0))
            table._paste()
        elif name == "NoiseView":
            tool.open_file(log)
        yield from with_tabs(user, name, tool)
    yield from dialog(user, "sensor", SensorDialog(None, window))
    yield from with_tabs(user, "log", window.open_log(log))
    open_job(user, desk())
    user.will_choose(log)
    user.view.import_log()
    user.until(lambda: not user.view.importer.busy)
    yield from with_tabs(user, "import", user.view.importer)
