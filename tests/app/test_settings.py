import ctypes
import subprocess
from types import SimpleNamespace

import pytest

from app import settings
from app.settings import change_settings, chosen_language


@pytest.fixture
def system(monkeypatch):
    def become(platform, **environment):
        monkeypatch.setattr(settings, "sys", SimpleNamespace(platform=platform))
        for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
            monkeypatch.setenv(name, environment.get(name, ""))

    return become


@pytest.mark.parametrize(
    ("environment", "language"),
    [
        ({}, "en"),
        ({"LANG": "de_AT.UTF-8"}, "de"),
        ({"LANG": "de_DE@euro"}, "de"),
        ({"LANG": "fr_FR.UTF-8"}, "en"),
        ({"LANG": "de_DE.UTF-8", "LC_ALL": "C"}, "en"),
        ({"LANG": "de_DE.UTF-8", "LC_MESSAGES": "en_GB.UTF-8"}, "en"),
        ({"LANG": "fr_CH.UTF-8", "LANGUAGE": "fr_CH:de:en"}, "de"),
    ],
)
def test_the_language_follows_the_environment(system, environment, language):
    system("linux", **environment)
    assert chosen_language() == language


@pytest.mark.parametrize(("identifier", "language"), [(0x0407, "de"), (0x0807, "de"), (0x0809, "en"), (0x1400, "en")])
def test_the_language_follows_the_display_language_of_windows(system, monkeypatch, identifier, language):
    system("win32")
    kernel = SimpleNamespace(GetUserDefaultUILanguage=lambda: identifier)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    assert chosen_language() == language


@pytest.mark.parametrize(
    ("answer", "language"),
    [(b'(\n    "fr-CH",\n    "de-CH",\n    en\n)\n', "de"), (b'(\n    "en-DE",\n    "de-DE"\n)\n', "en"), (b"", "en")],
)
def test_the_language_follows_the_preferred_languages_of_macos(system, monkeypatch, answer, language):
    system("darwin")
    monkeypatch.setattr(subprocess, "run", lambda *arguments, **options: SimpleNamespace(stdout=answer))
    assert chosen_language() == language


def test_the_setting_goes_before_the_system(system, icepoint):
    system("linux", LANG="de_DE.UTF-8")
    assert "138,5055" in icepoint("convert", "pt100", "100 °C")[1]
    change_settings(language="en")
    assert "138.5055" in icepoint("convert", "pt100", "100 °C")[1]
    change_settings(language=None)
    assert "Temperatur " in icepoint("convert", "pt100", "100 °C")[1]
