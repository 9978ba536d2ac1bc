"""What the technician confirms and enters for each set-up: the clauses that the table of chapter 4 lists for it."""

from typing import Annotated

from pydantic import Field

from app.procedures.job import Inputs, Job
from app.procedures.r5_5._instrument import SetUp
from budgets.errors import InputError
from budgets.fields import Ask, asked_fields
from budgets.guidelines.rows import rectangular_row
from budgets.gum import Quantity
from resources.language import N_, _

__all__ = ["CHECKS", "stray_row", "unconfirmed"]

_Size = Annotated[float | None, Field(ge=0)]
_Copper = Annotated[bool, Ask(N_("All leads are of good copper (4.3)"))]
_Screened = Annotated[
    bool, Ask(N_("Guarded against interference (4.9)"), hint=N_("Twist or screen the leads, and keep them short."))
]
_StrayOhm = Annotated[
    _Size,
    Ask(N_("Stray effects ±"), "Ω", "mΩ", N_("Thermal EMF over the measuring current, leakage and interference.")),
]
_StrayMv = Annotated[
    _Size,
    Ask(
        N_("Stray voltages ±"),
        "mV",
        "µV",
        N_("Thermal EMF, common mode and magnetic pick-up in the whole circuit. Annex A takes 2 µV."),
    ),
]


class _IndicatorResistance(Inputs):
    key = SetUp.INDICATOR_RESISTANCE.value

    connected: Annotated[bool, Ask(N_("Wired with as many leads as in use (4.2)"))] = False
    copper: _Copper = False
    stray_ohm: _StrayOhm = None


class _SimulatorResistance(Inputs):
    key = SetUp.SIMULATOR_RESISTANCE.value

    connected: Annotated[bool, Ask(N_("Wired to as many terminals as in use (4.7)"))] = False
    copper: _Copper = False
    stray_ohm: _StrayOhm = None
    current_ma: Annotated[
        float | None,
        Field(gt=0),
        Ask(N_("Meter's current"), "mA", hint=N_("It must be one that the simulator is made for.")),
    ] = None


class _Off(Inputs):
    copper: _Copper = False
    screened: _Screened = False
    stray_mv: _StrayMv = None


class _On(Inputs):
    junction: Annotated[
        bool,
        Ask(N_("The junction has settled (4.4)"), hint=N_("Ice is drained and packed; a block is well insulated.")),
    ] = False
    wires: Annotated[
        bool,
        Ask(
            N_("Calibrated wires, no compensating cable (4.5)"),
            hint=N_("Thermocouple wire or extension cable, calibrated from 0 °C to the terminals' temperature."),
        ),
    ] = False
    polarity: Annotated[bool, Ask(N_("The polarity is right (4.6)"))] = False
    insulated: Annotated[
        bool,
        Ask(N_("Wires and joints are insulated (4.8)"), hint=N_("From each other, and from the water or the block.")),
    ] = False
    screened: _Screened = False
    stray_mv: _StrayMv = None


class _IndicatorOff(_Off):
    key = SetUp.INDICATOR_OFF.value


class _IndicatorOn(_On):
    key = SetUp.INDICATOR_ON.value


class _SimulatorOff(_Off):
    key = SetUp.SIMULATOR_OFF.value


class _SimulatorOn(_On):
    key = SetUp.SIMULATOR_ON.value


CHECKS: dict[SetUp, type[Inputs]] = {
    SetUp(kind.key): kind
    for kind in (_IndicatorResistance, _IndicatorOff, _IndicatorOn, _SimulatorResistance, _SimulatorOff, _SimulatorOn)
}


def unconfirmed(job: Job, set_up: SetUp) -> list[str]:
    """Return the labels of the ticks that are not set and the figures that are not entered."""
    checks = job.inputs(CHECKS[set_up])
    values = ((ask, getattr(checks, name)) for name, ask in asked_fields(type(checks)).items())
    return [_(ask.label) for ask, value in values if value is None or value is False]


def stray_row(job: Job, set_up: SetUp) -> Quantity:
    """Return δV_P of annex A, or its counterpart δR_P."""
    checks = dict(job.inputs(CHECKS[set_up]))
    symbol, name, unit, size = (
        ("δV_P", _("Stray voltages"), "mV", checks["stray_mv"])
        if "stray_mv" in checks
        else ("δR_P", _("Stray effects"), "Ω", checks["stray_ohm"])
    )
    if size is None:
        raise InputError(_("Enter the limit for stray effects in the step of this set-up."))
    return rectangular_row(symbol, name, size, unit, "entered", "")
