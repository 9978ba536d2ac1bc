"""Sensors: the curves between temperature and signal, their files, and fitting them to calibration points."""

from budgets.sensors._catalogue import STANDARD_SENSORS, AnySensor, read_sensor, standard_sensor, write_sensor
from budgets.sensors._conversion import Conversion
from budgets.sensors._display import format_coefficient, interpolated_table
from budgets.sensors._fit import FIT_KINDS, CurveFit, fit_curve, residual_chart
from budgets.sensors._fixed_points import FIXED_POINTS, FixedPoint
from budgets.sensors._its90 import Its90, Subrange
from budgets.sensors._metals import CallendarConstants, CallendarVanDusen, Copper, Nickel
from budgets.sensors._polynomial import Polynomial
from budgets.sensors._sensor import CALIBRATION_MARGIN_K, OutOfRangeError, Sensor
from budgets.sensors._thermistors import BetaThermistor, SteinhartHart
from budgets.sensors._thermocouple import Thermocouple
from budgets.sensors._transmitter import Transmitter

__all__ = [
    "CALIBRATION_MARGIN_K",
    "FIT_KINDS",
    "FIXED_POINTS",
    "STANDARD_SENSORS",
    "AnySensor",
    "BetaThermistor",
    "CallendarConstants",
    "CallendarVanDusen",
    "Conversion",
    "Copper",
    "CurveFit",
    "FixedPoint",
    "Its90",
    "Nickel",
    "OutOfRangeError",
    "Polynomial",
    "Sensor",
    "SteinhartHart",
    "Subrange",
    "Thermocouple",
    "Transmitter",
    "fit_curve",
    "format_coefficient",
    "interpolated_table",
    "read_sensor",
    "residual_chart",
    "standard_sensor",
    "write_sensor",
]
