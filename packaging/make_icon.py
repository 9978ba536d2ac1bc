"""Draw packaging/icepoint.ico from resources/icons/icepoint.svg. Run it with a Python that has PySide6."""

import struct
from pathlib import Path

from PySide6.QtCore import QBuffer, QSize
from PySide6.QtGui import QImageReader, QImageWriter

_HERE = Path(__file__).resolve().parent
_SIZES = (16, 24, 32, 48, 64, 256)


def _png(size: int) -> bytes:
    reader, buffer = QImageReader(str(_HERE.parent / "resources" / "icons" / "icepoint.svg")), QBuffer()
    reader.setScaledSize(QSize(size, size))
    if not QImageWriter(buffer, b"png").write(reader.read()):
        raise SystemExit(f"The icon cannot be drawn: {reader.errorString()}")
    return bytes(buffer.data().data())


def _ico() -> bytes:
    """A directory of the sizes, then a PNG for each. Qt's own writer stores only one size."""
    pictures = [_png(size) for size in _SIZES]
    directory, offset = struct.pack("<3H", 0, 1, len(_SIZES)), 6 + 16 * len(_SIZES)
    for size, picture in zip(_SIZES, pictures, strict=True):
        directory += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(picture), offset)
        offset += len(picture)
    return directory + b"".join(pictures)


if __name__ == "__main__":
    (_HERE / "icepoint.ico").write_bytes(_ico())
