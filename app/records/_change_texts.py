"""A stored change as people read it: with the labels that the forms show, in the present language."""

import datetime
from collections.abc import Mapping
from typing import Any, NamedTuple

from app.procedures.catalogue import procedure_titles
from app.records._changes import Change, Word
from budgets.conformity import tolerance_choices
from budgets.gum.display import DISTRIBUTIONS, ORIGINS, RULES
from budgets.numbers import format_number
from budgets.sensors import FIXED_POINTS, STANDARD_SENSORS, standard_sensor
from budgets.units import convert
from instruments.drivers import profiles
from resources.language import LANGUAGES, N_, _

__all__ = ["Difference", "in_words"]

_DAY_S = 86400
_MOMENTS = ("began_s", "end_s", "start_s")
_UNITS = {"setpoint_c": "°C", "tolerance_k": "K"}
# The fields that are stored by their keys. Only the last part of a place is sure to be a field, and no user's text.
_FIELDS = {
    "began_s": N_("Begun"),
    "between": N_("Quantities"),
    "budget_file": N_("File"),
    "by_hand": N_("Set by hand"),
    "case": N_("Point"),
    "channels": N_("Channels"),
    "cmc": N_("Capability (CMC)"),
    "coefficients": N_("Coefficients"),
    "count": N_("Number of readings"),
    "device": N_("Device"),
    "discarded": N_("Discarded"),
    "disturbed": N_("Disturbed"),
    "dropped": N_("Channels given up"),
    "effective_count": N_("Effective number"),
    "end_s": N_("To"),
    "identities": N_("Instruments"),
    "independent": N_("The readings are independent"),
    "k": N_("Coverage factor k"),
    "limit": N_("Limit"),
    "number": N_("Number"),
    "opened_by": N_("Averaging started"),
    "origin": N_("Origin"),
    "output": N_("Output"),
    "pooled": N_("Standard deviation"),
    "probability": N_("Probability"),
    "r": N_("Coefficient r"),
    "reading": N_("Percent of"),
    "readings": N_("Readings"),
    "report_as": N_("Report as"),
    "resolution": N_("Resolution"),
    "result_is": N_("The model gives"),
    "round_up": N_("Always round U up"),
    "sample": N_("Demo"),
    "setpoint_c": N_("Set-point"),
    "signal_unit": N_("Unit of the signal"),
    "simulated": N_("Simulated"),
    "slope": N_("Signal per kelvin"),
    "start_s": N_("From"),
    "step": N_("Step"),
    "symbol": N_("Quantity"),
    "title": N_("Title"),
    "tolerance_k": N_("Tolerance"),
    "unit": N_("Unit"),
    "units": N_("Unit"),
}
_PARTS = {"correlations": N_("Correlations"), "sensors": N_("Sensor curves"), "subrange": N_("Sub-range")}
_SIGNS = {"value": N_("A value"), "deviation": N_("Deviation"), "correction": N_("Correction")}
# By a field's label or key, the values that are stored by their keys.
_VALUES = {
    "Coverage": RULES,
    "Distribution": DISTRIBUTIONS,
    "Kind": {
        "cvd": N_("Platinum, Callendar-Van Dusen: A, B, C"),
        "its90": N_("Platinum, ITS-90"),
        "nickel": N_("Nickel"),
        "copper": N_("Copper"),
        "steinhart-hart": N_("Thermistor, Steinhart-Hart"),
        "beta": N_("Thermistor, β"),
        "thermocouple": N_("Thermocouple"),
        "transmitter": N_("Transmitter"),
        "polynomial": N_("Polynomial"),
    },
    "Outcome": {
        "measured": N_("Measured"),
        "skipped": N_("Measurement skipped"),
        "stopped": N_("Measurement stopped"),
    },
    "opened_by": {
        "gate": N_("When stable"),
        "wait": N_("After a fixed wait"),
        "hand": N_("By hand"),
        "log": N_("Imported from a log"),
    },
    "origin": ORIGINS,
    "report_as": _SIGNS,
    "result_is": _SIGNS,
}


class Difference(NamedTuple):
    """One field as people read it: "Devices › Probe 1 › Serial number", before and after."""

    place: str
    old: str
    new: str


def in_words(change: Change) -> Difference:
    """Put a change into the present language. A key that is no longer known is shown as it is."""
    *path, last = change.place or ("",)
    field = last["_"] if isinstance(last, dict) else last
    place = [_text(part) if isinstance(part, dict) else _named(part, _PARTS) for part in path]
    place.append(_text(last) if isinstance(last, dict) else _field_text(last, path))
    return Difference(" › ".join(place), *(_value_text(value, field, change) for value in (change.old, change.new)))


def _choice_text(key: str, field: str) -> str:
    """Name what a form offers from a catalogue."""
    match field:
        case "Fixed point" if key in FIXED_POINTS:
            return FIXED_POINTS[key].title
        case "Sensor" if key in STANDARD_SENSORS:
            return standard_sensor(key).title
        case "Model" if profile := profiles().get(key):
            return profile.title
        case "Procedure":
            return procedure_titles().get(key, key)
        case "Tolerance":
            return tolerance_choices().get(key, key)
    return _named(key, _VALUES.get(field, {}))


def _named(key: str, labels: Mapping[str, str]) -> str:
    return _(labels[key]) if key in labels else key


def _field_text(key: str, path: list[str | Word]) -> str:
    if path[-1:] != [{"_": "Certificate texts"}]:
        return _named(key, _FIELDS)
    from app.reports.letterhead import TEXTS

    code, _slash, part = key.partition("/")
    return f"{LANGUAGES.get(code, code)} › {_(TEXTS[part].label) if part in TEXTS else part}"


def _value_text(value: Any, field: str, change: Change) -> str:
    if isinstance(value, str):
        return _choice_text(value, field)
    if field in _MOMENTS and isinstance(value, float) and value > _DAY_S:  # a table without times counts from zero
        return f"{datetime.datetime.fromtimestamp(value):%Y-%m-%d %H:%M:%S}"
    return _text(value, change.unit or _UNITS.get(field, ""), change.shown_in)


def _text(value: Any, unit: str = "", shown_in: str = "") -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, float | int):
        shown = convert(value, unit, shown_in, difference=True) if shown_in else value
        return f"{format_number(shown)} {shown_in or unit}".strip()
    if isinstance(value, list):
        return "; ".join(_text(part, unit, shown_in) for part in value)
    return _(value["_"]) if isinstance(value, dict) else str(value or "")
