"""``icepoint convert``: a temperature to a sensor's signal, or back."""

import argparse
import os
import re
import sys
from pathlib import Path

from app.commands._output import print_json, print_table
from budgets.errors import InputError, placed
from budgets.sensors import STANDARD_SENSORS, Conversion, Sensor, read_sensor, standard_sensor
from budgets.units import convert, parse_unit, parse_value, split_value
from resources.language import _

__all__ = ["add_arguments", "run"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser._negative_number_matcher = re.compile(r"-[0-9.,]")  # -100°C is a value, not an option
    parser.add_argument(
        "sensor", metavar="SENSOR", help=_("a sensor file, or one of {names}").format(names=", ".join(STANDARD_SENSORS))
    )
    parser.add_argument("value", metavar="VALUE", nargs="+", help=_('with its unit: "100 °C", "138.5 Ohm", "4.096 mV"'))
    parser.add_argument(
        "--junction", metavar="TEMPERATURE", help=_("of a thermocouple's reference junction, if it is not at 0 °C")
    )
    parser.add_argument("--json", action="store_true", help=_("print JSON"))


def run(arguments: argparse.Namespace) -> int:
    sensor = _sensor(arguments.sensor)
    with placed(arguments.sensor):
        point, value, unit = _convert(sensor, " ".join(arguments.value), arguments.junction)
    warning = sensor.extrapolation_warning(point.t_c)
    if arguments.json:
        print_json(
            {
                "value": value,
                "unit": unit,
                "slope": sensor.slope(point.t_c),
                "slope_unit": f"{sensor.unit}/K",
                "warnings": [warning] if warning else [],
            }
        )
        return 0
    print_table(
        [_("Sensor"), _("Temperature"), _("Signal"), _("Slope")],
        [[sensor.title, point.temperature_text, point.signal_text, point.slope_text]],
    )
    if warning:
        print(warning, file=sys.stderr)
    return 0


def _sensor(name: str) -> Sensor:
    try:
        return standard_sensor(name)
    except InputError:
        if not (os.path.exists(name) or Path(name).suffix):
            raise
    return read_sensor(Path(name))


def _convert(sensor: Sensor, text: str, junction: str | None) -> tuple[Conversion, float, str]:
    junction_c = None if junction is None else parse_value(junction, "°C")
    value, unit = split_value(text)
    if parse_unit(unit).dimension == parse_unit("K").dimension:
        point = Conversion.from_temperature(sensor, convert(value, unit, "°C", difference=False), junction_c)
        return point, point.signal, sensor.unit
    if parse_unit(unit).dimension != parse_unit(sensor.unit).dimension:
        raise InputError(
            _("{text} needs the unit of a temperature, such as °C, or of the signal, such as {unit}").format(
                text=repr(text[:40]), unit=sensor.unit
            )
        )
    point = Conversion.from_signal(sensor, convert(value, unit, sensor.unit, difference=True), junction_c)
    return point, point.t_c, "°C"
