"""The lab note, 2.3: meters are matched to a reference meter on two resistors."""

from dataclasses import replace

from app.procedures import _common_steps
from app.procedures.equipment import Meter, StandardResistor
from app.procedures.meter_matching._meters import wire
from app.procedures.meter_matching._plan import Comparison, MatchedMeter, channels, plan, prepare
from app.procedures.meter_matching._results import calibration
from app.procedures.meter_matching._steps import BENCH, COMPARISON, INSPECTION, MATCHING
from app.procedures.steps import Procedure
from resources.language import N_

__all__ = ["PROCEDURE", "Comparison", "MatchedMeter"]

PROCEDURE = Procedure(
    key="meter-matching",
    method=N_("Linear matching to a reference meter on two resistors (in-house method)"),
    device=MatchedMeter,
    equipment=(Meter, StandardResistor),
    steps=(
        _common_steps.ORDER,
        BENCH,
        INSPECTION,
        COMPARISON,
        MATCHING,
        replace(_common_steps.BUDGET, clause=N_("Lab note, 2.3")),
        _common_steps.CERTIFICATE,
    ),
    channels=channels,
    plan=plan,
    calibration=calibration,
    prepare=prepare,
    wire=wire,
)
