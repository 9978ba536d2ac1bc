"""DKD-R 5-5 (09/2018): temperature indicators and simulators, by electrical simulation and measurement."""

from dataclasses import replace

from app.procedures import _common_steps
from app.procedures.equipment import (
    ElectronicJunction,
    FixedPointCell,
    Meter,
    ReferenceThermometer,
    SignalSource,
    ThermocoupleWires,
)
from app.procedures.r5_5._bench import BENCH, TIMING, channels
from app.procedures.r5_5._calibration import calibration
from app.procedures.r5_5._conformity import CONFORMITY
from app.procedures.r5_5._instrument import INSPECTION, Instrument, Range
from app.procedures.r5_5._junction import JUNCTION
from app.procedures.r5_5._leads import LEADS
from app.procedures.r5_5._plan import plan, prepare
from app.procedures.r5_5._set_ups import SET_UPS
from app.procedures.r5_5._standards import SOURCES
from app.procedures.steps import Procedure

__all__ = ["PROCEDURE", "Instrument", "Range"]

PROCEDURE = Procedure(
    key="r5-5",
    method="DKD-R 5-5 (09/2018)",
    device=Instrument,
    equipment=(SignalSource, Meter, ThermocoupleWires, FixedPointCell, ElectronicJunction, ReferenceThermometer),
    steps=(
        _common_steps.ORDER,
        INSPECTION,
        BENCH,
        SOURCES,
        LEADS,
        JUNCTION,
        TIMING,
        *SET_UPS,
        CONFORMITY,
        replace(_common_steps.BUDGET, clause="DKD-R 5-5, 5, A"),
        replace(_common_steps.CERTIFICATE, clause="DKD-R 5-5, 6"),
    ),
    channels=channels,
    plan=plan,
    calibration=calibration,
    prepare=prepare,
)
