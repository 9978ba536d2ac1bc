"""Colours that follow the light or dark palette. No state is told by colour alone."""

from typing import Literal

from PySide6.QtGui import QColor, QGuiApplication, QPalette

__all__ = ["Tone", "channel_colour", "is_dark", "tint", "tone_colour"]

Tone = Literal["good", "warning", "bad", "accent", "muted"]

_TONES = {  # on light, on dark; each at least 4.5:1 against the window
    "good": ("#17692f", "#6fd08c"),
    "warning": ("#855400", "#f0b849"),
    "bad": ("#b3261e", "#ff8a80"),
    "accent": ("#0b5cad", "#7ab8ff"),
    "muted": ("#5a626b", "#a3abb5"),
}
_CHANNELS = (
    ("#0b5cad", "#7ab8ff"),
    ("#c4510a", "#ffa15e"),
    ("#00795c", "#4fd1ad"),
    ("#a03f82", "#ee9bd3"),
    ("#7a6400", "#e6d257"),
    ("#5b46b8", "#b3a5ff"),
    ("#00748a", "#63d3e8"),
    ("#7d4b32", "#d9a98e"),
)


def is_dark() -> bool:
    """Tell whether the application's palette is dark."""
    return QGuiApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128


def tone_colour(tone: Tone) -> QColor:
    """Return the colour of text or a line in that tone."""
    return QColor(_TONES[tone][is_dark()])


def tint(tone: Tone, opacity: float = 0.14) -> QColor:
    """Return a translucent background in that tone."""
    colour = tone_colour(tone)
    colour.setAlphaF(opacity)
    return colour


def channel_colour(index: int) -> QColor:
    """Return the colour of a channel's curve and readout; the reference is 0."""
    return QColor(_CHANNELS[index % len(_CHANNELS)][is_dark()])
