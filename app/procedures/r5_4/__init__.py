"""DKD-R 5-4: the calibration of dry-block calibrators."""

from app.procedures import _common_steps
from app.procedures.equipment import Bridge, Meter, ReferenceThermometer, StandardResistor, Thermostat
from app.procedures.r5_4._axial import AXIAL_STEP
from app.procedures.r5_4._bench import BENCH
from app.procedures.r5_4._block import INSPECTION, DryBlock
from app.procedures.r5_4._bores import BORES_STEP, LOADING_STEP
from app.procedures.r5_4._calibration import calibration
from app.procedures.r5_4._conduction import CONDUCTION_STEP
from app.procedures.r5_4._conformity import CONFORMITY
from app.procedures.r5_4._keeping import CHARACTERISATION
from app.procedures.r5_4._plan import POINTS, plan
from app.procedures.r5_4._series import FALLING_STEP, RISING_STEP
from app.procedures.r5_4._set_up import Points, channels
from app.procedures.r5_4._stability import STABILITY_STEP
from app.procedures.steps import Procedure

__all__ = ["PROCEDURE", "DryBlock", "Points"]

PROCEDURE = Procedure(
    key="r5-4",
    method="DKD-R 5-4",
    device=DryBlock,
    equipment=(ReferenceThermometer, Meter, Bridge, StandardResistor, Thermostat),
    steps=(
        _common_steps.ORDER,
        INSPECTION,
        BENCH,
        POINTS,
        AXIAL_STEP,
        BORES_STEP,
        LOADING_STEP,
        STABILITY_STEP,
        CONDUCTION_STEP,
        RISING_STEP,
        FALLING_STEP,
        CHARACTERISATION,
        CONFORMITY,
        _common_steps.BUDGET,
        _common_steps.CERTIFICATE,
    ),
    channels=channels,
    plan=plan,
    calibration=calibration,
)
