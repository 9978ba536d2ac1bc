"""Finds texts that never went through the catalogue: under a pseudo-translation, only they keep Latin letters."""

import gettext
import io
import re
import string
from functools import cache

import openpyxl
import pytest
from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QDialogButtonBox, QLabel, QTabBar, QWidget

from app.procedures.catalogue import demo_named, demo_titles
from app.records._list_cells import _translations, columns_of
from app.reports.certificate import render_certificate
from app.reports.job_workbook import job_workbook
from instruments.drivers._catalogue import profiles
from instruments.logs._own import _spellings
from resources import language
from tests.app.reports import samples
from tests.app.window import screens
from tests.resources.catalogue import marked_messages

_CYRILLIC = "абцдефгхийклмнопщрстувшжыз"
_LETTERS = str.maketrans(string.ascii_letters, _CYRILLIC + _CYRILLIC.upper())
_WORD = re.compile(r"(?<![\w.-])[A-Za-z][a-z]{2,}(?![\w(]|\.\w)")
_FIGURE = re.compile(r"[\d.]+ (ppm|mΩ|µA|µV)")  # of a demo's meter: it is computed with
_NAMES = {"Icepoint", "English", "Deutsch", "min", "ppm", "Block", "Scanner", "Simulator"}  # the same in German
_NOT_OURS = re.compile(
    r"^(Close Tab|Scroll Left|Scroll Right)$|(Ctrl|Alt)\+[\w+]+|\((Ins|Space)\)"  # Qt's catalogue translates these
    r"|^Export(\.\.\.)?$"  # pyqtgraph's menu, which is never shown
    r"|δ[\w,]+|\{\w+\}|\S*[/\\@]\S*[/\\]\S*|\w+@\S+"  # symbols, fields of a pattern, paths, URLs and accounts
)
_PROPERTIES = ("text", "title", "windowTitle", "toolTip", "statusTip", "placeholderText", "description", "plainText")
_ROLES = (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole)


@cache
def marked():
    return {form for text, _place in marked_messages() for form in ([text] if isinstance(text, str) else text)}


class Pseudo(gettext.NullTranslations):
    def gettext(self, message):
        if message not in marked() or _FIGURE.match(message):
            return message
        return re.sub(r"\{[^{}]*\}|([^{}]+)", lambda part: (part[1] or "").translate(_LETTERS) or part[0], message)

    def ngettext(self, singular, plural, count):
        return self.gettext(singular if count == 1 else plural)


@pytest.fixture
def pseudo(monkeypatch):
    """German is the pseudo-translation."""
    catalogues = {"en": gettext.NullTranslations(), "de": Pseudo()}
    monkeypatch.setattr(language, "_catalogue", catalogues.get)
    language.set_language("de")
    yield
    for remembered in (_spellings, _translations, columns_of):
        remembered.cache_clear()


def measured(name):
    with language.using_language("en"):
        return samples.edited(samples.demo(name), language="de")


def entered(value):
    """The names and remarks in a job, which stay as they were typed. Keys are lower-case words, and are not such."""
    if isinstance(value, dict | list):
        return {text for each in (value.values() if isinstance(value, dict) else value) for text in entered(each)}
    return {*value.splitlines()} if isinstance(value, str) and re.search("[A-Z ]", value) else set()


def cells(model, parent):
    for row in range(min(model.rowCount(parent), 60)):
        for column in range(20):
            if (index := model.index(row, column, parent)).isValid():
                yield from (index.data(role) for role in _ROLES)
        if model.inherits("QTreeModel"):
            yield from cells(model, model.index(row, 0, parent))


def texts_of(window):
    """What is hidden is read only once."""
    for part in (window, *window.findChildren(QWidget), *window.findChildren(QAction)):
        if not part.isVisible() and part.property("read"):
            continue
        part.setProperty("read", True)
        if isinstance(part.parent(), QDialogButtonBox):
            continue  # Qt's own catalogue translates its standard buttons
        yield from (part.property(name) for name in (*_PROPERTIES, "accessibleName"))
        if isinstance(part, QTabBar):
            yield from map(part.tabText, range(part.count()))
        elif isinstance(part, QComboBox):
            yield from map(part.itemText, range(part.count()))
        elif part.inherits("QHeaderView") and part.model():
            sections = range(min(part.count(), 60))
            yield from (part.model().headerData(each, part.orientation(), role) for each in sections for role in _ROLES)
        elif isinstance(part, QAbstractItemView) and part.model():
            yield from cells(part.model(), QModelIndex())
        elif part.inherits("QGraphicsView") and part.scene():
            yield from (item.toPlainText() for item in part.scene().items() if hasattr(item, "toPlainText"))


def unmarked(texts, typed=()):
    names = {*typed, *(each.title for each in profiles().values())} - {""}
    known = re.compile(rf"(?<![A-Za-z])({'|'.join(map(re.escape, sorted(names, key=len, reverse=True)))})(?![a-z])")
    found = {}
    for text in {text for text in texts if isinstance(text, str)}:
        plain = known.sub(" ", re.sub(r"<[^<>]*>|&#?\w+;", " ", text))
        for word in _WORD.finditer(_NOT_OURS.sub(" ", plain)):
            if word[0] not in _NAMES:
                found[word[0]] = plain[max(word.start() - 30, 0) : word.end() + 30]
    return found


def seen(tour):
    return {text for _name, window in tour for text in texts_of(window) if isinstance(text, str)}


def test_a_text_that_is_not_marked_is_found(pseudo, qtbot):
    labels = [QLabel(text) for text in (language._("Cancel"), "Forgotten", language._("Unlisted"))]
    assert set(unmarked(text for label in labels for text in texts_of(label))) == {"Forgotten", "Unlisted"}


@pytest.mark.parametrize("tour", [screens.new_jobs, screens.budget_editor])
def test_the_window(pseudo, user, tour):
    assert unmarked(seen(tour(user))) == {}


def test_the_tools(pseudo, user, tmp_path):
    headings_of_the_log = ["Time", "Reference", "Probe", "Ohm"]
    assert unmarked(seen(screens.tools(user, tmp_path)), headings_of_the_log) == {}


def test_the_register(pseudo, user):
    texts = {re.sub("Sample [A-Za-z ]+", "", text) for text in seen(screens.register(user))}
    english_certificate = [text for text in texts if text in marked() and len(text) > 80]
    keys_in_the_trail = ["cvd", "ice"]
    assert unmarked(texts, ["Reference", *english_certificate, *keys_in_the_trail]) == {}


@pytest.mark.parametrize("name", demo_titles())
def test_what_a_demo_has_entered(pseudo, name):
    with demo_named(name).serving() as (job, _bench):
        assert unmarked(entered(job.model_dump(mode="json"))) == {}


@pytest.mark.parametrize("name", ["r5-1-bridge", "r5-4-block", "r5-5-indicator", "meter-matching", "sensor-pair"])
def test_the_pages_of_a_measured_job(pseudo, user, name):
    screens.open_job(user, data := measured(name))
    typed = entered(data.job.model_dump(mode="json")) | {"water"}  # the fluid of a bath
    assert unmarked(seen(screens.steps(user, name)), typed) == {}


@pytest.mark.parametrize("name", demo_titles())
def test_workbook_and_certificate(pseudo, name):
    data = measured(name)
    typed = entered(data.job.model_dump(mode="json"))
    book = openpyxl.load_workbook(io.BytesIO(job_workbook(data, data.job.devices[:1])))
    texts = []
    for sheet in (sheet for sheet in book if sheet.sheet_state == "visible"):
        hidden = [range(each.min, each.max + 1) for each in sheet.column_dimensions.values() if each.hidden]
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            if not any(cell.column in columns for columns in hidden):
                texts += re.findall('"([^"]*)"', cell.value) if cell.data_type == "f" else [cell.value]
    texts.append(samples.text(render_certificate(data, data.job.devices[0], None).pdf))
    cut_names = [word for name in book.sheetnames for pair in re.findall(r"(\w*)…(\w*)", name) for word in pair]
    assert unmarked([*texts, *book.sheetnames], [*typed, *cut_names]) == {}
