"""One conversion must not pay for numpy, and many must not pay for Python."""

import numpy as np

from budgets.sensors import standard_sensor
from tests.benchmarks import Figure, best_seconds
from tests.budgets.sensors.samples import sprt


def _figures(name, sensor):
    signals = sensor.signal(np.linspace(-100, 400, 100_000))
    some = signals[::200].tolist()
    one = best_seconds(lambda: [sensor.temperature_c(signal) for signal in some]) / len(some)
    wrapped = best_seconds(lambda: [sensor.temperature_c([signal]) for signal in some], 2) / len(some)
    each = best_seconds(lambda: sensor.temperature_c(signals)) / len(signals)
    return [
        Figure(
            f"{name}: one number against an array of one", one / wrapped, at_most=0.33, detail=f"{one * 1e6:.1f} µs"
        ),
        Figure(f"{name}: each of 100,000 against one number", each / one, at_most=0.1, detail=f"{each * 1e9:.0f} ns"),
    ]


def run():
    sensors = {"Pt100": standard_sensor("pt100"), "Type K": standard_sensor("type-k"), "ITS-90": sprt(4, 8)}
    return [figure for name, sensor in sensors.items() for figure in _figures(f"{name} to °C", sensor)]
