"""Clause 4.1: the electrical standard of each range, how it is read, and its rows of the budget."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Annotated, ClassVar

from app.procedures._equipment_rows import figure_row, figures_of, readout_of
from app.procedures.equipment import Meter, SignalSource
from app.procedures.findings import Finding
from app.procedures.job import Inputs, Job
from app.procedures.job_data import JobData
from app.procedures.r5_5._instrument import Instrument, Range, ranges
from app.procedures.steps import Step
from app.procedures.tasks import Channel, wired_channel
from budgets.errors import InputError
from budgets.fields import Ask
from budgets.gum import Quantity, limit_value
from budgets.units import split_value
from resources.language import N_, _

__all__ = [
    "SOURCES",
    "Sources",
    "device_channel",
    "in_microvolts",
    "meter_channel",
    "source_step",
    "standard_of",
    "standard_rows",
]

_FUNCTIONS = {"Ω": "resistance", "mV": "voltage"}
_HEADROOM = 1.05


def _sources(unit: str, job: Job) -> Mapping[str, str]:
    return {item.uid: item.label for item in job.bench.all(SignalSource) if getattr(item, _FUNCTIONS[unit])}


class Sources(Inputs):
    """Which source feeds the indicators, where the bench has several that could."""

    key = "sources"
    planned: ClassVar[tuple[str, ...]] = ("resistance", "voltage")

    resistance: Annotated[str, Ask(N_("Resistances come from"), choices=partial(_sources, "Ω"))] = ""
    voltage: Annotated[str, Ask(N_("Voltages come from"), choices=partial(_sources, "mV"))] = ""


def standard_of(job: Job, device: Instrument, span: Range) -> SignalSource | Meter:
    """Return the source that feeds an indicator's range, or the meter that measures a simulator's."""
    if device.is_indicator:
        return _source(job, span.curve.unit)
    meter = readout_of(job, meter_channel(job, device, span))
    if not isinstance(meter, Meter):
        raise InputError(_("{item}: a simulator is measured with a meter, not a bridge.").format(item=meter.label))
    return meter


def meter_channel(job: Job, device: Instrument, span: Range) -> Channel:
    """Return the meter's input to which all simulators are wired in turn: one for Ω and one for mV."""
    name = _("Simulated voltage") if span.is_thermocouple else _("Simulated resistance")
    signals = (span.curve.signal_or_nan(t_c) for t_c in span.points_c)
    largest = max((_HEADROOM * abs(signal) + 2 for signal in signals if math.isfinite(signal)), default=None)
    return wired_channel(job, device, span.curve, key=_FUNCTIONS[span.curve.unit], name=name, largest=largest)


def device_channel(job: Job, device: Instrument, span: Range) -> Channel:
    """Return what is read at each point: an indicator's display, or the meter."""
    if device.is_indicator:
        return wired_channel(job, device, None, resolution_k=span.resolution_k)
    return replace(meter_channel(job, device, span), key=device.uid, name=device.label)


def standard_rows(standard: SignalSource | Meter, signal: float, unit: str) -> list[Quantity]:
    """Return V_x, δV_x2 and δV_x3 of annex A for a source; for a meter δV_m1 to δV_m3, which follow its reading."""
    symbol = "V" if unit == "mV" else "R"
    if isinstance(standard, SignalSource):
        setting = figure_row(f"{symbol}_x", _("Source setting"), standard, "resolution", signal, unit)
        return [
            setting.changed(estimate=f"{signal!r} {unit}", origin="measured"),  # so an edit stays at its point
            figure_row(f"δ{symbol}_x2", _("Calibration, source"), standard, "expanded", signal, unit),
            figure_row(f"δ{symbol}_x3", _("Influences on the source"), standard, "drift", signal, unit),
        ]
    return [
        figure_row(f"δ{symbol}_m1", _("Resolution, meter"), standard, "resolution", signal, unit),
        figure_row(f"δ{symbol}_m2", _("Calibration, meter"), standard, "expanded", signal, unit),
        figure_row(f"δ{symbol}_m3", _("Influences on the meter"), standard, "drift", signal, unit),
    ]


def source_step(source: SignalSource, signal: float, unit: str) -> float:
    """Return the smallest step in which a source is set."""
    figure_row("x", "", source, "resolution", signal, unit)  # names the figure if it is missing or unreadable
    text = figures_of(source, unit).resolution
    return 0.0 if text.strip() == "0" else limit_value(text, signal, unit)


def in_microvolts(row: Quantity) -> Quantity:
    """Return a row with its millivolts as microvolts, as annex A writes them."""
    texts = {name: getattr(row, name) for name in ("estimate", "standard", "expanded", "half_width")}
    values = {name: split_value(text) for name, text in texts.items() if text}
    return row.changed(**{name: f"{1000 * value:.12g} µV" for name, (value, unit) in values.items() if unit == "mV"})


def _source(job: Job, unit: str) -> SignalSource:
    offered, chosen = _sources(unit, job), getattr(job.inputs(Sources), _FUNCTIONS[unit])
    if not offered:
        raise InputError(_("Put an electrical source on the bench that gives {unit}.").format(unit=unit))
    if len(offered) > 1 and chosen not in offered:
        raise InputError(_("Several sources give {unit}. Choose one in the step Sources.").format(unit=unit))
    uid = chosen if chosen in offered else next(iter(offered))
    return next(item for item in job.bench.all(SignalSource) if item.uid == uid)


def _fed_units(job: Job) -> list[str]:
    return list(dict.fromkeys(span.curve.unit for device, span in ranges(job) if device.is_indicator))


def _check(data: JobData) -> list[Finding]:
    try:
        sources = {unit: _source(data.job, unit) for unit in _fed_units(data.job)}
    except InputError as error:
        return [Finding("stop", str(error))]
    driven, by_hand = _("{item} gives {unit} and is set by the computer."), _("{item} gives {unit} and is set by hand.")
    return [
        Finding("good", (driven if item.uid in data.job.bench.links else by_hand).format(item=item.label, unit=unit))
        for unit, item in sources.items()
    ]


SOURCES = Step(
    key="sources",
    title=N_("Sources"),
    clause="DKD-R 5-5, 3.1",
    guidance=N_("The bench has more than one source that could feed the indicators. Choose which is used."),
    applies=lambda job: any(len(_sources(unit, job)) > 1 for unit in _fed_units(job)),
    inputs=(Sources,),
    check=_check,
)
