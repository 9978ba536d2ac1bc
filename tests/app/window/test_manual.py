import re

from PySide6.QtCore import QUrl

from app.window._manual import manual_folder
from tests.conftest import ROOT


def press_f1(user):
    next(
        action
        for menu in user.window.menuBar().actions()
        for action in menu.menu().actions()
        if action.shortcut() == "F1"
    ).trigger()
    return user.window.tabs.currentWidget()


def test_f1_opens_the_page_of_what_is_in_front(user):
    manual = press_f1(user)
    assert manual.pages.currentRow() == 0
    manual.browser.anchorClicked.emit(QUrl("excel.md"))
    assert "Excel" in manual.pages.currentItem().text()
    user.open_demo("dry-block")
    assert "5-1" in press_f1(user).pages.currentItem().text()


def test_the_search_narrows_the_pages(user):
    manual = press_f1(user)
    manual.search.setText("julabo")
    shown = [manual.pages.item(row).text() for row in range(manual.pages.count()) if not manual.pages.isRowHidden(row)]
    assert any("nstruments" in title for title in shown)
    assert len(shown) < 4


def test_every_link_leads_somewhere_and_every_page_is_listed():
    pages = list(manual_folder().glob("*.md"))
    for page in (*pages, ROOT / "README.md"):
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
    contents = (manual_folder() / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in pages if f"({page.name})" not in contents] == ["README.md"]
