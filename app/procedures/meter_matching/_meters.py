"""A meter is entered once, on the bench. Every one but the reference meter is a device of the job."""

from app.procedures.bench import Wire
from app.procedures.equipment import Meter
from app.procedures.job import MOST_DEVICES, Job
from app.procedures.meter_matching._plan import REFERENCE, MatchedMeter, is_same_serial, matched_meters

__all__ = ["wire"]

_IDENTITY = ("name", "maker", "model", "serial")


def wire(job: Job) -> Job:
    """Give each meter beside the reference meter a device with its identity. One meter alone is the reference."""
    free, wiring = {meter.uid: meter for meter in job.bench.all(Meter)}, dict(job.bench.wiring)
    devices = {device.uid: device for device in matched_meters(job)}
    meters = {
        key: free.pop(own.instrument)
        for key in (REFERENCE, *devices)
        if (own := wiring.get(key)) and own.instrument in free
    }

    def give(key: str, meter: Meter) -> None:
        meters[key] = free.pop(meter.uid)
        wiring[key] = wiring.get(key, Wire()).changed(instrument=meter.uid)

    for device in (device for device in devices.values() if device.uid not in meters):
        if same := next((meter for meter in free.values() if is_same_serial(device, meter)), None):
            give(device.uid, same)
    if REFERENCE not in meters and len(free) == 1:
        give(REFERENCE, *free.values())
    for meter in list(free.values())[: MOST_DEVICES + 1 - len(meters)] if REFERENCE in meters else ():
        waiting = next((uid for uid in devices if uid not in meters), None)
        device = MatchedMeter(uid=waiting) if waiting else MatchedMeter()  # nothing is kept of another meter
        devices[device.uid] = device
        give(device.uid, meter)
    for uid in devices.keys() & meters.keys():
        devices[uid] = devices[uid].changed(**{name: getattr(meters[uid], name) for name in _IDENTITY})
    return job.changed(devices=tuple(devices.values()), bench=job.bench.changed(wiring=wiring))
