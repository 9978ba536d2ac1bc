import configparser

import numpy as np
from PySide6.QtCore import QSize
from PySide6.QtGui import QImage, QImageReader

from resources import resource_path
from tests.conftest import ROOT
from tests.packaging_tests.test_pins import PYPROJECT


def pixels(image):
    image = image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
    return np.frombuffer(image.constBits(), np.uint8).astype(int)


def test_the_windows_icon_is_the_drawing_in_each_size(qapp):
    """If this fails, run packaging/make_icon.py."""
    icon = QImageReader(str(ROOT / "packaging" / "icepoint.ico"))
    for index, size in enumerate((16, 24, 32, 48, 64, 256)):
        drawing = QImageReader(str(resource_path("icons", "icepoint.svg")))
        drawing.setScaledSize(QSize(size, size))
        assert icon.jumpToImage(index)
        assert np.abs(pixels(icon.read()) - pixels(drawing.read())).mean() < 1


def test_the_desktop_entry_starts_the_program_that_needs_no_console():
    file = configparser.ConfigParser()
    file.read_string((ROOT / "packaging" / "icepoint.desktop").read_text(encoding="utf-8"))
    assert file["Desktop Entry"]["Exec"] in PYPROJECT["project"]["gui-scripts"]
    assert resource_path("icons", f"{file['Desktop Entry']['Icon']}.svg").is_file()
