"""A sample matching. The meters' errors are of the size of the lab note's table 14; all figures are made up."""

from collections.abc import Callable

from app.procedures.bench import Bench, Wire
from app.procedures.demo import Demo, sample_job, sample_traceability
from app.procedures.equipment import Figures, Meter, StandardResistor
from app.procedures.job import RunSettings
from app.procedures.meter_matching._plan import REFERENCE, Comparison, MatchedMeter
from budgets.guidelines.lab_note import LEAST_AVERAGING_S
from instruments import simulator
from resources.language import _

__all__ = ["DEMOS"]

_ERRORS = {
    "Meter K": simulator.ElectricalError(offset=0.001, gain=2e-6, noise=0.0011),
    "Meter 1": simulator.ElectricalError(offset=0.043, gain=2.6e-5, noise=0.012),
    "Meter 2": simulator.ElectricalError(offset=-0.143, gain=1.1e-4, noise=0.012),
}
_TRUE_OHM = {"Resistor 1": 999.7976, "Resistor 2": 1099.9876}


def _matching() -> Demo:
    identity = {"maker": _("Sample maker"), "model": _("Multimeter")}
    certified = Figures(expanded="8 mΩ", drift="4 ppm + 2 mΩ", resolution=_("0.1 mΩ"))
    reference = Meter.checked(
        {"name": "Meter K", "resistance": certified, "thermal_emf_mv": 0, **identity, **sample_traceability(1)}
    )
    devices, meters, wiring = [], [reference], {REFERENCE: Wire(instrument=reference.uid, channel="101")}
    for number, name in enumerate(list(_ERRORS)[1:], 1):
        own = {"name": name, "serial": f"SAMPLE-D{number}", **identity}
        figures = Figures(drift=_("30 ppm + 4 ppm of 10 kΩ"), resolution="1 mΩ")
        meters.append(Meter.checked({**own, "resistance": figures, "thermal_emf_mv": 0}))
        devices.append(MatchedMeter.checked({**own, "condition": "sound", "range_ohm": 1e4}))
        wiring[devices[-1].uid] = Wire(instrument=meters[-1].uid, channel="101")
    resistors = [
        StandardResistor(name=name, serial=f"SAMPLE-R{number}", resistance_ohm=round(ohm, -1), ambient_ohm=0.001)
        for number, (name, ohm) in enumerate(_TRUE_OHM.items(), 1)
    ]
    bench = Bench.checked({"name": _("Sample bench"), "equipment": (*meters, *resistors), "wiring": wiring})
    job = sample_job("meter-matching", 0.005).changed(devices=devices, bench=bench)
    job = job.with_inputs(RunSettings(averaging_s=LEAST_AVERAGING_S, interval_s=10))
    things = (
        *(simulator.Resistor(name=name, ohm=ohm) for name, ohm in _TRUE_OHM.items()),
        *(simulator.Scanner(name=name, channels={"101": "Resistor 1"}, ohms=error) for name, error in _ERRORS.items()),
    )
    return Demo(
        job.with_inputs(Comparison(warmed_up=True, zeroed=True)), simulator.Scenario.checked({"things": things})
    )


DEMOS: dict[str, Callable[[], Demo]] = {"meter-matching": _matching}
