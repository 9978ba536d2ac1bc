"""DKD-R 5-1 (11/2023): the calibration of resistance thermometers, also with a display or a transmitter."""

from dataclasses import replace

from app.procedures import _common_steps
from app.procedures.equipment import Bridge, FixedPointCell, Meter, ReferenceThermometer, StandardResistor, Thermostat
from app.procedures.r5_1._bench import BENCH, INSPECTION
from app.procedures.r5_1._calibration import calibration
from app.procedures.r5_1._circuit import CIRCUIT
from app.procedures.r5_1._conformity import CONFORMITY
from app.procedures.r5_1._curve import CURVE
from app.procedures.r5_1._heat_source import HEAT_SOURCE
from app.procedures.r5_1._hysteresis import HYSTERESIS
from app.procedures.r5_1._immersion import IMMERSION
from app.procedures.r5_1._insulation import INSULATION
from app.procedures.r5_1._leads import LEADS
from app.procedures.r5_1._measuring import channels
from app.procedures.r5_1._plan import plan
from app.procedures.r5_1._points import AS_LEFT, POINTS
from app.procedures.r5_1._self_heating import SELF_HEATING
from app.procedures.r5_1._stability import STABILITY
from app.procedures.r5_1._standards import STANDARDS
from app.procedures.r5_1._stations import Points
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.r5_1._transmitter import TRANSMITTER
from app.procedures.steps import Procedure

__all__ = ["PROCEDURE", "Points", "Thermometer"]

PROCEDURE = Procedure(
    key="r5-1",
    method="DKD-R 5-1 (11/2023)",
    device=Thermometer,
    equipment=(ReferenceThermometer, Thermostat, Meter, Bridge, StandardResistor, FixedPointCell),
    steps=(
        replace(_common_steps.ORDER, clause="DKD-R 5-1: 1, 5"),
        INSPECTION,
        BENCH,
        POINTS,
        INSULATION,
        STABILITY,
        HEAT_SOURCE,
        STANDARDS,
        IMMERSION,
        CIRCUIT,
        LEADS,
        TRANSMITTER,
        SELF_HEATING,
        HYSTERESIS,
        AS_LEFT,
        CURVE,
        CONFORMITY,
        replace(_common_steps.BUDGET, clause="DKD-R 5-1: A.1–A.4"),
        replace(_common_steps.CERTIFICATE, clause="DKD-R 5-1: 10"),
    ),
    channels=channels,
    plan=plan,
    calibration=calibration,
)
