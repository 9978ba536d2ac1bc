"""Wiring diagrams of the six set-ups: the standard at the left, the device at the right."""

from collections.abc import Iterable
from xml.sax.saxutils import escape

from app.procedures.r5_5._instrument import Instrument, Range
from budgets.exhibits import Diagram
from resources.language import _

__all__ = ["wiring_diagram"]

_WIDTH, _HEIGHT = 600, 138
_LEFT, _RIGHT = 140, 460  # the terminals stand on the inner edges of the two boxes
_TOP, _BOTTOM = 6, 114
_PLUS, _MINUS = 44, 76
_FOUR = (24, 48, 72, 96)
_TERMINALS = {2: (24, 96), 3: (24, 72, 96), 4: _FOUR}
_JOINT = 290


def wiring_diagram(device: Instrument, span: Range, junction: str, *, sensed: bool = False) -> Diagram:
    """Draw a range's set-up. ``junction`` is its kind; ``sensed`` adds a source's sense leads to two wires."""
    if span.is_compensated:
        title, parts = _("Wiring, compensation on"), _through_junction(junction)
    elif span.is_thermocouple:
        title, parts = _("Wiring, compensation off"), _copper_only()
    else:
        title = _("Wiring, {count} wires").format(count=span.wires)
        parts = _resistance(span.wires, four_leads=sensed or span.wires == 4 or not device.is_indicator)
    if device.is_indicator:
        standard = (_("Source"), "mV") if span.is_thermocouple else (_("Source or decade"), "Ω")
    else:
        standard = (_("Meter"), span.curve.unit)
    boxes = _box(2, *standard) + _box(_RIGHT, _("Indicator") if device.is_indicator else _("Simulator"), "°C")
    return Diagram(
        title,
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" viewBox="0 0 {_WIDTH} {_HEIGHT}" '
        f'font-family="sans-serif" font-size="12">{boxes}{parts}</svg>',
    )


def _resistance(wires: int, *, four_leads: bool) -> str:
    """Leads that share a terminal meet on it, so that no part of either is common to both."""
    ends = _TERMINALS[wires]
    if four_leads:
        starts: tuple[int, ...] = _FOUR
        leads = list(zip(_FOUR, {2: (24, 24, 96, 96), 3: (24, 24, 72, 96), 4: _FOUR}[wires], strict=True))
        drawn = "".join(_line((_LEFT, y), (_RIGHT - 50, y), (_RIGHT, end)) for y, end in leads)
        drawn += "".join(
            _text(_LEFT + 20, y - 5, name) for y, name in zip(_FOUR, ("I+", "U+", "U−", "I−"), strict=True)
        )
    else:
        starts = _TERMINALS[2]
        drawn = "".join(_line((_LEFT, 24 if y == 24 else 96), (_LEFT + 50, y), (_RIGHT, y)) for y in ends)
    if four_leads and wires < 4:
        caption = _("Copper leads, joined only at the terminals")
    else:
        caption = _("Copper leads of equal length and gauge") if wires == 3 else _("Copper leads")
    return drawn + _dots(_LEFT, starts) + _dots(_RIGHT, ends) + _caption(_WIDTH // 2, caption)


def _copper_only() -> str:
    leads = "".join(_line((_LEFT, y), (_RIGHT, y)) for y in (_PLUS, _MINUS))
    return leads + _polarity() + _caption(_WIDTH // 2, _("Copper leads only"))


def _through_junction(kind: str) -> str:
    drawn = "".join(_line((_LEFT, y), (_JOINT, y)) + _line((_JOINT, y), (_RIGHT, y), width=4) for y in (_PLUS, _MINUS))
    drawn += _polarity() + _dots(_JOINT, (_PLUS, _MINUS))
    drawn += _text(200, 64, _("Copper")) + _text(392, 64, _("Thermocouple wires"))
    left, right = _JOINT - 34, _JOINT + 34
    if kind == "ice":
        vessel = _line((left, _TOP + 6), (left, _BOTTOM), (right, _BOTTOM), (right, _TOP + 6))
        surface = _line(*((x, 26 + 3 * (number % 2)) for number, x in enumerate(range(left, right + 1, 17))), width=1)
        return (
            drawn + vessel + surface + _text(_JOINT, 103, "0 °C") + _caption(_JOINT, _("Ice point, joints insulated"))
        )
    drawn += _rectangle(left, 22, right - left, _BOTTOM - 22)
    if kind == "electronic":
        return drawn + _text(_JOINT, 103, "≙ 0 °C") + _caption(_JOINT, _("Electronic junction"))
    probe = _rectangle(_JOINT - 12, 94, 24, 9) + _line((_JOINT + 12, 98), (right + 16, 98), width=1)
    label = _text(right + 20, 102, _("Thermometer"), "start")
    return drawn + probe + label + _caption(_JOINT, _("Insulated copper block"))


def _polarity() -> str:
    signs = "".join(_text(x, _PLUS - 7, "+") + _text(x, _MINUS + 17, "−") for x in (_LEFT + 13, _RIGHT - 13))
    return signs + _dots(_LEFT, (_PLUS, _MINUS)) + _dots(_RIGHT, (_PLUS, _MINUS))


def _box(x: int, name: str, unit: str) -> str:
    middle = x + (_LEFT - 2) // 2
    frame = _rectangle(x, _TOP, _LEFT - 2, _BOTTOM - _TOP) + _rectangle(middle - 30, 56, 60, 28)
    return frame + _text(middle, 40, name) + _text(middle, 75, unit)


def _rectangle(x: int, y: int, width: int, height: int) -> str:
    return f'<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="3" fill="none" stroke="black"/>'


def _line(*points: tuple[int, int], width: float = 1.5) -> str:
    path = " ".join(f"{x},{y}" for x, y in points)
    return f'<polyline points="{path}" fill="none" stroke="black" stroke-width="{width}"/>'


def _dots(x: int, heights: Iterable[int]) -> str:
    return "".join(f'<circle cx="{x}" cy="{y}" r="4.5" fill="black"/>' for y in heights)


def _caption(x: int, text: str) -> str:
    return _text(x, _HEIGHT - 6, text)


def _text(x: int, y: int, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="black">{escape(text)}</text>'
