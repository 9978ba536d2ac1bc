"""The figures that the lab note prints in tables 6, 8 to 11 and 14, beside what its own formulas give."""

import math
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from budgets.guidelines.lab_note._matching import matching_coefficients
from budgets.guidelines.lab_note._planner import Circuit, meter_limit_ohm, operating_point
from budgets.numbers import format_number
from budgets.sensors import standard_sensor
from resources.language import N_, _

__all__ = ["Published", "published_figures"]

# A star marks a figure that the formulas do not give.
_TABLE_6 = (  # ppm of reading, ppm of range, then mΩ and mK for 1 kΩ in the ranges R2, R3 and R4
    (N_("Resolution"), 0, 0.03, "0.1* 0.026* 1* 0.26* 10* 2.6*"),
    (N_("Stability over 24 h"), 4, 2, "10 3 60 16* 600 160"),
    (N_("Error over one year"), 30, 4, "40 10 150 40 1200 300"),
    (N_("Temperature coefficient"), 2, 2, "10* 3* 60 16 600 160"),
)
_TABLES_8_TO_10 = (  # sensor and mA, then the last three columns of table 8, two of table 9 and three of table 10
    ("pt100", 1, "0.18 0.0024* 0.019", "0.1 5", "0.1 10 2.6"),
    ("pt100", 0.1, "0.18 0.00024* 0.023", "0.001 0.05", "0.01 100 26"),
    ("pt1000", 1, "0.57 0.024 0.019", "1 50", "1 1 0.26"),
    ("pt1000", 0.1, "0.57 0.0024* 0.019", "0.01 0.5", "0.1 10 2.6"),
    ("pt1000", 0.01, "0.57 0.00024* 0.048", "0.0001 0.005", "0.01 100 26"),
)
_TABLE_11 = (  # sensor and mA, then mK uncalibrated and calibrated
    ("pt100", 1, "34 3.3*"),
    ("pt100", 0.1, "76 31*"),
    ("pt100", 0.01, "540 300*"),
    ("pt1000", 1, "53 0.58*"),
    ("pt1000", 0.1, "8 3.3*"),
    ("pt1000", 0.01, "55 31*"),
)
_OPTIMA = (("pt100", "0.80 34*"), ("pt1000", "0.17 7"))
_REFERENCE_OHM = (999.797561, 1099.987622)  # meter K in R2: the Vishay 1 kΩ and the Burster 1.1 kΩ
_TABLE_14 = (  # the same two in R3, then k₀ and k₁
    ("11", 999.86693, 1100.05961, "-0.04323284 0.999973860"),
    ("12", 999.90501, 1100.12016, "0.14287859 0.999749649"),
    ("13", 999.76209, 1099.95163, "0.03027209 1.000005200"),
    ("14", 999.85761, 1100.05534, "0.01647876 0.999923461"),
    ("15", 999.90268, 1100.09605, "-0.07209608 0.999966974"),
    ("16", 999.80382, 1099.99386, "-0.00646856 1.000000210"),
    ("K", 999.83246, 1100.03469, "0.08652506 0.999878556"),
)


class Published(NamedTuple):
    """One printed figure."""

    table: int
    row: str
    name: str
    unit: str
    printed: Decimal
    computed: float
    misprinted: bool
    """Whether it is known that the formulas do not give it."""

    @property
    def tolerance(self) -> float:
        """Half a unit of the last significant digit. A whole number's closing zeros do not count."""
        significant = self.printed.normalize() if self.printed.as_tuple().exponent == 0 else self.printed
        lead = min(self.printed.adjusted(), math.floor(math.log10(abs(self.computed) * (1 + 1e-9))))
        return 0.5 * 10.0 ** (lead + 1 - len(significant.as_tuple().digits))


def published_figures() -> list[Published]:
    """Work every figure out, in the order of the tables."""
    return sorted((*_table_6(), *_tables_8_to_10(), *_table_11(), *_table_14()), key=lambda figure: figure.table)


def _figures(table: int, row: str, printed: str, *computed: tuple[str, str, float]) -> Iterator[Published]:
    for text, (name, unit, value) in zip(printed.split(), computed, strict=True):
        yield Published(table, row, name, unit, Decimal(text.rstrip("*")), value, text.endswith("*"))


def _point(sensor: str) -> tuple[float, float, float]:
    return operating_point(standard_sensor(sensor))


def _row(sensor: str, current_ma: float) -> str:
    return f"{sensor.capitalize()}, {format_number(current_ma)} mA"


def _table_6() -> Iterator[Published]:
    slope = _point("pt1000")[1]
    for name, of_reading, of_range, printed in _TABLE_6:
        computed = []
        for number, range_ohm in enumerate((3e3, 3e4, 3e5), 2):
            milliohms = 1000 * meter_limit_ohm(1000, range_ohm, 1e-6 * of_reading, 1e-6 * of_range)
            computed += [(f"R{number}", "mΩ", milliohms), (f"R{number}", "mK", milliohms / slope)]
        yield from _figures(6, _(name), printed, *computed)


def _tables_8_to_10() -> Iterator[Published]:
    for sensor, current_ma, noise, heating, emf in _TABLES_8_TO_10:
        circuit, row = Circuit(*_point(sensor)), _row(sensor, current_ma)
        errors_mk = {symbol: 1000 * error_k for symbol, error_k in circuit.errors_k(current_ma).items()}
        volts = circuit.resistance_ohm * current_ma / 1000
        voltages = ("Uth", "nV", 1e9 * circuit.thermal_noise_v), ("Uxs/UR", "ppm", 1e6 * circuit.excess_noise)
        yield from _figures(8, row, noise, *voltages, ("δTn", "mK", errors_mk["δT_n"]))
        yield from _figures(9, row, heating, ("P", "mW", volts * current_ma), ("δTs", "mK", errors_mk["δT_s"]))
        share = ("δRth/R", "ppm", 1e6 * circuit.thermal_emf_v / volts)
        yield from _figures(10, row, emf, ("UR", "V", volts), share, ("δTth", "mK", errors_mk["δT_th"]))


def _table_11() -> Iterator[Published]:
    for sensor, current_ma, printed in _TABLE_11:
        # Section 3.7 leaves half of the thermal EMF after a calibration.
        calibrated = Circuit(*_point(sensor), calibrated=True, thermal_emf_v=0.5e-6)
        before = (_("Uncalibrated"), "mK", 1000 * Circuit(*_point(sensor)).total_k(current_ma))
        after = (_("Calibrated"), "mK", 1000 * calibrated.total_k(current_ma))
        yield from _figures(11, _row(sensor, current_ma), printed, before, after)
    for sensor, printed in _OPTIMA:
        circuit, row = Circuit(*_point(sensor)), _("{sensor}, optimum").format(sensor=sensor.capitalize())
        current_ma = circuit.optimum_ma or math.nan
        total = (_("Uncalibrated"), "mK", 1000 * circuit.total_k(current_ma))
        yield from _figures(11, row, printed, ("I", "mA", current_ma), total)


def _table_14() -> Iterator[Published]:
    for meter, low_ohm, high_ohm, printed in _TABLE_14:
        offset_ohm, gain = matching_coefficients((low_ohm, high_ohm), _REFERENCE_OHM)
        yield from _figures(
            14, _("Meter {name}").format(name=meter), printed, ("k₀", "Ω", offset_ohm), ("k₁", "", gain)
        )
