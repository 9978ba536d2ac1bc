import re

import pytest
from PySide6.QtWidgets import QAbstractButton, QLabel, QMenu

from resources.language import LANGUAGES, set_language
from tests.app.window import screens


def shared_letters(parts):
    texts = [part.text() for part in parts if re.search(r"&\w", part.text())]
    letters = [re.search(r"&(\w)", text)[1].lower() for text in texts]
    return [text for text, letter in zip(texts, letters, strict=True) if letters.count(letter) > 1]


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_two_entries_of_a_menu_or_buttons_of_a_job_share_a_letter(user, language):
    set_language(language)
    user.restart()
    window = user.window
    for menu in window.menuBar().findChildren(QMenu):
        assert shared_letters(menu.actions()) == []
    window.jobs.new("r5-1")
    for name, _window in screens.steps(user, "step"):
        labels = [label for label in window.findChildren(QLabel) if label.buddy()]
        shown = [part for part in (*labels, *window.findChildren(QAbstractButton)) if part.isVisible()]
        assert shared_letters([*window.menuBar().actions(), *shown]) == [], name
