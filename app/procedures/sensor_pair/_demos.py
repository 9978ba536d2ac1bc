"""A sample pair. Its sensors differ about as much as those of the lab note's table 15; all figures are made up."""

from collections.abc import Callable

from app.procedures.bench import Bench, Wire
from app.procedures.demo import Demo, sample_job, sample_traceability
from app.procedures.equipment import Figures, Meter, Thermostat
from app.procedures.job import RunSettings
from app.procedures.sensor_pair._plan import Mounting, Pairing, SensorPair, channels_of
from instruments import simulator
from resources.language import _

__all__ = ["DEMOS"]


def _pair() -> Demo:
    maker = {"maker": _("Sample maker")}
    figures = Figures(expanded="40 mΩ", drift=_("100 ppm + 10 ppm of 10 kΩ"), resolution="1 mΩ")
    meter = Meter.checked(
        {"name": "Scanner", "model": _("Multimeter"), "resistance": figures, "thermal_emf_mv": 0}
        | maker
        | sample_traceability(1)
    )
    water = {"design": "bath", "fluid": _("water"), "lowest_c": 5, "highest_c": 80}
    bath = Thermostat.checked({"name": "Bath", "serial": "SAMPLE-E2", **maker, **water})
    identity = {"name": _("Pair 1"), "model": "Pt1000", "serial": "SAMPLE-D1", "condition": "sound", **maker}
    pair = SensorPair.checked(
        {**identity, "sensor_a": _("Bottom"), "sensor_b": _("Top"), "tolerance": "A", "current_ma": 0.1}
    )
    job = sample_job("sensor-pair", 0.01).changed(devices=(pair,))
    wiring = {
        channel.key: Wire(instrument=meter.uid, channel=number)
        for channel, number in zip(channels_of(job, pair), ("101", "102"), strict=True)
    }
    job = job.changed(bench=Bench.checked({"name": _("Sample bench"), "equipment": (bath, meter), "wiring": wiring}))
    job = job.with_inputs(Pairing(temperatures_c=(20, 25, 30, 35))).with_inputs(RunSettings(interval_s=10))
    job = job.with_inputs(
        Mounting(description=_("Glued into their holder, bridged by a copper plate."), gradient_k=0.001)
    )
    a, b = pair.name, f"{pair.name}/b"
    things = (
        simulator.Block.bath("Bath", (5, 80), bores_k=(0.0, 0.0004), rated_c=80),
        simulator.Scanner(
            name="Scanner",
            channels={"101": a, "102": b},
            ohms=simulator.ElectricalError(offset=0.01, gain=1e-5, noise=0.003),
        ),
        simulator.ResistanceThermometer(name=a, place="Bath", curve=pair.sensor, error_k=(0.04, -0.08)),
        simulator.ResistanceThermometer(name=b, place="Bath", bore=2, curve=pair.sensor, error_k=(-0.06, 0.17)),
    )
    return Demo(job, simulator.Scenario(things=things))


DEMOS: dict[str, Callable[[], Demo]] = {"sensor-pair": _pair}
