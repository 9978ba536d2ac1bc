"""The functions that a model may call."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from budgets.errors import InputError
from budgets.gum._budget import Budget
from budgets.gum.model import Call, Model, error_at, walk
from budgets.sensors import Sensor, standard_sensor
from budgets.units import ZERO_CELSIUS_K, parse_unit
from resources.language import _

__all__ = ["MATHEMATICAL", "SCALES", "SensorCall", "sensor_calls", "sensor_function"]

MATHEMATICAL: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "sqrt": (np.sqrt, lambda x: 0.5 / np.sqrt(x)),
    "exp": (np.exp, np.exp),
    "ln": (np.log, np.reciprocal),
    "log10": (np.log10, lambda x: np.reciprocal(x * np.log(10))),
    "sin": (np.sin, np.cos),
    "cos": (np.cos, lambda x: -np.sin(x)),
    "tan": (np.tan, lambda x: np.cos(x) ** -2),
    "abs": (np.abs, np.sign),
}
"""Each function with its derivative."""

SCALES = {"celsius": 0.0, "kelvin": ZERO_CELSIUS_K}
"""Functions that give a temperature's distance from a scale's zero, and what they add to one in °C."""

_INVERSE = "t_from_"


@dataclass(frozen=True, slots=True)
class SensorCall:
    """A sensor's curve or its inverse. ``factor`` makes its signal coherent."""

    sensor: Sensor
    inverse: bool
    factor: float


def sensor_function(budget: Budget, name: str) -> tuple[Sensor, bool] | None:
    """Return the sensor behind a function such as ``t_from_pt100``, and whether it is the inverse."""
    key = name.removeprefix(_INVERSE)
    if name in MATHEMATICAL or name in SCALES:
        return None
    if key in budget.sensors:
        return budget.sensors[key], key != name
    try:
        return standard_sensor(key), key != name
    except InputError:
        return None


def sensor_calls(budget: Budget, model: Model) -> dict[str, SensorCall]:
    """Look up the model's sensor functions, and refuse any function that is unknown."""
    calls = {}
    for name in model.functions:
        if found := sensor_function(budget, name):
            calls[name] = SensorCall(*found, parse_unit(found[0].unit).factor)
        elif name not in MATHEMATICAL and name not in SCALES:
            place = next(n.start for n in walk(model.expression) if isinstance(n, Call) and n.function == name)
            raise error_at(place, _("{name} is not a known function").format(name=name))
    return calls
