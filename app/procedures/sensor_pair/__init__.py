"""The lab note, 4.1: two resistance sensors are calibrated to each other, for measuring temperature differences."""

from dataclasses import replace

from app.procedures import _common_steps
from app.procedures.equipment import Meter, Thermostat
from app.procedures.sensor_pair._plan import Mounting, Pairing, SensorPair, channels, plan
from app.procedures.sensor_pair._report import calibration
from app.procedures.sensor_pair._steps import BENCH, CORRECTION, INSPECTION, MOUNTING, POINTS
from app.procedures.steps import Procedure
from resources.language import N_

__all__ = ["PROCEDURE", "Mounting", "Pairing", "SensorPair"]

PROCEDURE = Procedure(
    key="sensor-pair",
    method=N_("Calibration of the resistance ratio of two sensors at equal temperature (in-house method)"),
    device=SensorPair,
    equipment=(Thermostat, Meter),
    steps=(
        _common_steps.ORDER,
        INSPECTION,
        BENCH,
        MOUNTING,
        POINTS,
        CORRECTION,
        replace(_common_steps.BUDGET, clause=N_("Lab note, 4.1")),
        _common_steps.CERTIFICATE,
    ),
    channels=channels,
    plan=plan,
    calibration=calibration,
)
