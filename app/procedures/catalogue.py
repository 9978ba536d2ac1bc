"""The procedures and their demos. Each is imported when it is first asked for."""

import importlib
from typing import TYPE_CHECKING

from budgets.errors import InputError
from resources.language import N_, _

if TYPE_CHECKING:
    from app.procedures.demo import Demo
    from app.procedures.steps import Procedure

__all__ = ["FIRST_DEMO", "demo_named", "demo_titles", "manual_page", "procedure_named", "procedure_titles"]

# key: (title, the package whose PROCEDURE it is)
_PROCEDURES = {
    "r5-1": (N_("Resistance thermometers (DKD-R 5-1)"), "r5_1"),
    "r5-4": (N_("Dry-block calibrators (DKD-R 5-4)"), "r5_4"),
    "r5-5": (N_("Indicators and simulators (DKD-R 5-5)"), "r5_5"),
    "meter-matching": (N_("Meter matching"), "meter_matching"),
    "sensor-pair": (N_("Sensor pairs for temperature differences"), "sensor_pair"),
}
# name: (title, the package whose _demos.DEMOS holds it)
_DEMOS = {
    "dry-block": (N_("Two Pt100s in a dry block"), "r5_1"),
    "r5-1-bridge": (N_("A precision Pt100 on a bridge, with two SPRTs and fixed points"), "r5_1"),
    "r5-1-ohmmeter": (N_("Pt100s with four, three and two wires, with curve and conformity"), "r5_1"),
    "r5-1-digital": (N_("Digital thermometers, as found and as left"), "r5_1"),
    "r5-1-transmitter": (N_("A thermometer with a transmitter"), "r5_1"),
    "r5-4-block": (N_("A dry-block calibrator, surveyed and measured up and down"), "r5_4"),
    "r5-5-indicator": (N_("An indicator for Pt100 and thermocouples, on a decade and a calibrator"), "r5_5"),
    "r5-5-simulator": (N_("A simulator for Pt100 and thermocouples, on a multimeter"), "r5_5"),
    "meter-matching": (N_("Two multimeters matched to a reference meter"), "meter_matching"),
    "sensor-pair": (N_("A pair of Pt1000s for temperature differences"), "sensor_pair"),
}
FIRST_DEMO = "dry-block"


def procedure_titles() -> dict[str, str]:
    """Return the key and title of each procedure."""
    return {key: _(title) for key, (title, _package) in _PROCEDURES.items()}


def manual_page(key: str) -> str:
    """Return the file of the manual that describes a procedure."""
    return f"dkd-r-{key[1:]}.md" if key.startswith("r5-") else "precision-tools.md"


def procedure_named(key: str) -> "Procedure":
    """Return a procedure by its key."""
    if key not in _PROCEDURES:
        raise InputError(_("no procedure “{key}”; there are {keys}").format(key=key, keys=", ".join(_PROCEDURES)))
    procedure: Procedure = importlib.import_module(f"app.procedures.{_PROCEDURES[key][1]}").PROCEDURE
    return procedure


def demo_titles() -> dict[str, str]:
    """Return the name and title of each demo."""
    return {name: _(title) for name, (title, _package) in _DEMOS.items()}


def demo_named(name: str) -> "Demo":
    """Return a fresh sample job with its simulated bench."""
    if name not in _DEMOS:
        raise InputError(_("no demo “{name}”; there are {names}").format(name=name, names=", ".join(_DEMOS)))
    demo: Demo = importlib.import_module(f"app.procedures.{_DEMOS[name][1]}._demos").DEMOS[name]()
    return demo
