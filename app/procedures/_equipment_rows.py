"""Budget rows from the figures of the lab's equipment. A figure that nobody entered raises an `InputError`."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, TypeVar

from app.procedures.equipment import Bridge, Equipment, Figures, Meter, ReferenceThermometer, StandardResistor
from app.procedures.fitness import curve_in_use, extrapolation_k, is_extrapolated
from app.procedures.items import Item
from app.procedures.job import Job
from app.procedures.tasks import Channel
from budgets.errors import InputError
from budgets.fields import Record, asked_fields
from budgets.guidelines.r5_1 import SELF_HEATING_K
from budgets.guidelines.rows import constant_row, normal_row, rectangular_row
from budgets.gum import Origin, Quantity, limit_value
from resources.language import _, decimal_mark

__all__ = [
    "bridge_rows",
    "figure_row",
    "figures_of",
    "lacking",
    "readout_of",
    "reference_readout_rows",
    "reference_rows",
    "require",
    "require_readout",
    "source_note",
]

_T = TypeVar("_T")
_FUNCTIONS = {"Ω": "resistance", "mV": "voltage", "mA": "current"}


class _EmptyFieldsError(InputError):
    """Names the fields that are still empty, item by item."""

    def __init__(self, empty: Sequence[tuple[str, str]]) -> None:
        """``empty`` holds the label of an item with that of a field."""
        self.empty = list(dict.fromkeys(empty))
        self.sentences = [
            _("{item}: enter {entries}.").format(
                item=item, entries="; ".join(field for owner, field in self.empty if owner == item)
            )
            for item in dict.fromkeys(owner for owner, _field in empty)
        ]
        super().__init__(" ".join(self.sentences))


def lacking(needs: Iterable[Callable[[], object]]) -> list[str]:
    """Try each need, and return all that they object to. One sentence names all the empty fields of an item."""
    empty, others = [], []
    for need in needs:
        try:
            need()
        except _EmptyFieldsError as error:
            empty += error.empty
        except InputError as error:
            others.append(str(error))
    return [*_EmptyFieldsError(empty).sentences, *dict.fromkeys(others)]


def require(item: Item, *fields: str, part: Record | None = None) -> None:
    """Raise an `InputError` that names those fields of an item, or of a part of it, that are still empty."""
    if empty := _empty(item, *fields, part=part):
        raise _EmptyFieldsError(empty)


def require_readout(job: Job, readout: Meter | Bridge, unit: str) -> None:
    """Raise an `InputError` that names every figure that is missing to read Ω or mA, or a reference in °C."""
    fields = [] if unit == "mA" else ["thermal_emf_mv", *(["temperature_resolution_k"] if unit == "°C" else [])]
    if isinstance(readout, Bridge) and unit != "mA":
        empty = _empty(readout, *fields, *(["resolution_ohm"] if unit == "Ω" else []), "ratio_expanded", "ratio_drift")
        for resistor in job.bench.all(StandardResistor):
            empty += _empty(resistor, "expanded_ohm", "drift_ohm", "ambient_ohm")
    else:
        signal = "mA" if unit == "mA" else "Ω"
        wanted = ("expanded", "drift", *(["resolution"] if unit == "Ω" else []))
        figures = figures_of(readout, signal) if getattr(readout, _FUNCTIONS[signal], None) else Figures()
        own = _empty(readout, *wanted, part=figures)
        empty = [*((item, f"{field} ({signal})") for item, field in own), *_empty(readout, *fields)]
    if empty:
        raise _EmptyFieldsError(empty)


def source_note(item: Equipment) -> str:
    """Return where a piece of equipment's figures come from."""
    if not item.certificate:
        return item.label
    return _("{item}, certificate {number}").format(item=item.label, number=item.certificate)


def figures_of(item: Equipment, unit: str) -> Figures:
    """Return what a meter or source holds for Ω, mV or mA."""
    figures: Figures | None = getattr(item, _FUNCTIONS[unit], None)
    if figures is None:
        raise InputError(_("{item}: enter its figures for {unit}.").format(item=item.label, unit=unit))
    if unit == "Ω" and isinstance(item, Meter) and item.matching and item.matching.expanded_ohm is not None:
        return figures.changed(expanded=f"{item.matching.expanded_ohm!r} Ω", k=item.matching.k)
    return figures


def figure_row(
    symbol: str,
    name: str,
    item: Equipment,
    figure: Literal["expanded", "drift", "resolution"],
    reading: float,
    unit: str,
) -> Quantity:
    """Return the row for a meter's or source's calibration, drift or resolution at a reading in Ω, mV or mA."""
    figures, value = figures_of(item, unit), _figure(item, figure, reading, unit)
    source = source_note(item) if figure == "expanded" else item.label
    if figure == "expanded" and unit == "Ω" and isinstance(item, Meter) and item.matching and item.matching.matched_to:
        source = _("{item}, matched to {reference}").format(item=item.label, reference=item.matching.matched_to)
    note = f"{source}: {re.sub('(?<=[0-9])[.,](?=[0-9])', decimal_mark(), getattr(figures, figure))}"
    if figure == "expanded":
        return normal_row(symbol, name, value, figures.k, unit, "register", note)
    return rectangular_row(symbol, name, value / 2 if figure == "resolution" else value, unit, "register", note)


def reference_rows(reference: ReferenceThermometer, number: int | None = None) -> list[Quantity]:
    """Return δT_cal, δT_Int, δT_Drift, δT_EEw and δT_Hyst of DKD-R 5-1, table 4; with a number, those of table 2."""
    require(reference, "expanded_k", "interpolation_k", "drift_k", *([] if reference.sprt else ["hysteresis_k"]))
    note, suffix = source_note(reference), f"_S{number}" if number else ""

    def name(effect: str) -> str:
        whole = _("{effect}, standard {number}") if number else _("{effect}, standard")
        return whole.format(effect=effect, number=number)

    def row(symbol: str, effect: str, half_width_k: float | None) -> Quantity:
        return rectangular_row(symbol + suffix, name(effect), _known(half_width_k), "K", "register", note)

    if reference.self_heating_k is None:
        default = {"origin": "guideline", "note": _("Not stated for the standard: DKD-R 5-1, 8.8.")}
        self_heating = row("δT_EEw", _("Self-heating"), SELF_HEATING_K).changed(**default)
    else:
        self_heating = row("δT_EEw", _("Self-heating"), reference.self_heating_k)
    if reference.hysteresis_k is None:
        default = {"origin": "guideline", "note": _("Negligible for an SPRT: DKD-R 5-1, 8.10.")}
        hysteresis = row("δT_Hyst", _("Hysteresis"), 0.0).changed(**default)
    else:
        hysteresis = row("δT_Hyst", _("Hysteresis"), reference.hysteresis_k)
    expanded_k = _known(reference.expanded_k)
    return [
        normal_row("δT_cal" + suffix, name(_("Calibration")), expanded_k, reference.k, "K", "register", note),
        row("δT_Int", _("Interpolation"), reference.interpolation_k),
        row("δT_Drift", _("Drift"), reference.drift_k),
        self_heating,
        hysteresis,
    ]


def readout_of(job: Job, channel: Channel) -> Meter | Bridge:
    """Return the meter or bridge on which a channel is read."""
    readout = next((item for item in job.bench.equipment if item.uid == channel.instrument), None)
    if not isinstance(readout, Meter | Bridge):
        raise InputError(_("{item}: choose what it is read on.").format(item=channel.name))
    return readout


def reference_readout_rows(job: Job, reference: ReferenceThermometer, channel: Channel, t_c: float) -> list[Quantity]:
    """Return what reading a reference adds: δT_Res, δR_Par, the rows of its meter or bridge, and the constant c_T.

    ``t_c`` is what it showed; beyond its calibrated range, δT_Range is added. A δR row enters the model times c_T; for
    a bridge see `bridge_rows`.
    """
    readout, curve = readout_of(job, channel), curve_in_use(job, reference)
    require_readout(job, readout, channel.unit)
    ohm, slope = curve.signal(t_c), curve.slope(t_c)
    if channel.unit == "°C":
        step_k = _known(readout.temperature_resolution_k)
    elif isinstance(readout, Bridge):
        step_k = _known(readout.resolution_ohm) / slope
    else:
        step_k = _figure(readout, "resolution", ohm, "Ω") / slope
    emf_ohm = _known(readout.thermal_emf_mv) / reference.current_ma
    rows = [
        rectangular_row("δT_Res", _("Resolution, readout"), step_k / 2, "K", "register", readout.label),
        rectangular_row("δR_Par", _("Thermal EMF"), emf_ohm, "Ω", "register", readout.label),
        constant_row("c_T", _("Sensitivity of the standard"), 1 / slope, "K/Ω"),
    ]
    if is_extrapolated(reference, t_c):
        name, note = _("Extrapolation"), _("{item} is used beyond its calibrated range.").format(item=reference.label)
        rows.append(rectangular_row("δT_Range", name, extrapolation_k(job, reference), "K", "entered", note))
    if isinstance(readout, Bridge):
        return rows + bridge_rows(job, readout, ohm)
    return [
        *rows,
        figure_row("δR_Br_Cal", _("Calibration, readout"), readout, "expanded", ohm, "Ω"),
        figure_row("δR_Br_Drift", _("Drift, readout"), readout, "drift", ohm, "Ω"),
    ]


def _standard_resistor(job: Job, bridge: Bridge) -> StandardResistor:
    """Return the resistor against which a bridge measures."""
    resistors = job.bench.all(StandardResistor)
    if len(resistors) != 1:
        raise InputError(_("{item} needs exactly one standard resistor on the bench.").format(item=bridge.label))
    return resistors[0]


def bridge_rows(job: Job, bridge: Bridge, ohm: float) -> list[Quantity]:
    """Return the rows δR_Ref (times N in the model) and δN_Br (times R_Ref) of table 3, and those two constants."""
    resistor = _standard_resistor(job, bridge)
    require(bridge, "ratio_expanded", "ratio_drift")
    require(resistor, "expanded_ohm", "drift_ohm", "ambient_ohm")
    of_resistor: tuple[str, Origin, str] = "Ω", "register", source_note(resistor)
    of_bridge: tuple[str, Origin, str] = "", "register", source_note(bridge)
    return [
        normal_row(
            "δR_Ref_Cal", _("Calibration, reference resistor"), _known(resistor.expanded_ohm), resistor.k, *of_resistor
        ),
        rectangular_row("δR_Ref_Drift", _("Drift, reference resistor"), _known(resistor.drift_ohm), *of_resistor),
        rectangular_row(
            "δR_Ref_T", _("Temperature of the reference resistor"), _known(resistor.ambient_ohm), *of_resistor
        ),
        normal_row("δN_Br_Cal", _("Calibration, bridge"), _known(bridge.ratio_expanded), bridge.k, *of_bridge),
        rectangular_row("δN_Br_Drift", _("Drift, bridge"), _known(bridge.ratio_drift), *of_bridge),
        constant_row("N", _("Bridge ratio"), ohm / resistor.resistance_ohm, ""),
        constant_row("R_Ref", _("Reference resistor"), resistor.resistance_ohm, "Ω"),
    ]


def _empty(item: Item, *fields: str, part: Record | None = None) -> list[tuple[str, str]]:
    record = part or item
    asked = asked_fields(type(record))
    return [(item.label, _(asked[field].label)) for field in fields if getattr(record, field) in (None, "")]


def _figure(item: Equipment, figure: str, reading: float, unit: str) -> float:
    figures = figures_of(item, unit)
    require(item, figure, part=figures)
    text: str = getattr(figures, figure)
    try:
        return 0.0 if text.strip() == "0" else limit_value(text, reading, unit)
    except InputError as error:
        raise InputError(f"{item.label}: {_(asked_fields(Figures)[figure].label)}: {error}") from error


def _known(value: _T | None) -> _T:
    assert value is not None  # `require` has seen to it
    return value
