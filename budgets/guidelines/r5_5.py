"""DKD-R 5-5 (09/2018): the source's setting and the budgets of all six set-ups, after annex A.

The wires from the external junction at t_j to the terminals at t″ give E(t″) − E(t_j) + δE. A standard thermocouple
at t′ gives E(t′) − E(t″) at the terminals. Whether the standard feeds an indicator through those wires or measures a
simulator through them, its voltage is the sum of the two, so E(t′) = V − δE + E(t_j), which is eq. (4).

Leads add to what an indicator sees and to what a meter sees: R(t′) = R + R_L for the one, R − R_L for the other.
Each model gives the correction, t′ minus the indication or the setting.
"""

from collections.abc import Sequence
from decimal import Decimal

from budgets.guidelines.rows import constant_row
from budgets.gum import Budget, Quantity
from budgets.sensors import standard_sensor
from resources.language import _

__all__ = ["correction_budget", "nearest_setting", "reference_table", "thermocouple_setting_mv", "wire_share"]

_FINEST_STEP = 1e-5
_EDITIONS = {
    "type": "IEC 60584-1:2013",
    "pt100-gost": "GOST 6651-2009",
    "pt": "IEC 60751:2022",
    "ni": "DIN 43760:1987",
    "cu": "GOST 6651-2009",
}


def reference_table(sensor: str) -> str:
    """Return the standard, with its edition, that holds a standard sensor's reference function (6.3)."""
    return next(edition for start, edition in _EDITIONS.items() if sensor.startswith(start))


def thermocouple_setting_mv(sensor: str, t_c: float, wire_deviation_mv: float, junction_c: float) -> float:
    """Return the voltage that stands for ``t_c`` behind an external junction and its wires."""
    curve = standard_sensor(sensor)
    # Type B has no reference function below 0 °C, where an ice point may just lie.
    junction_mv = _seebeck_uv_per_k(sensor) / 1000 * junction_c if junction_c < 0 else curve.signal(junction_c)
    return float(curve.signal(t_c) + wire_deviation_mv - junction_mv)


def nearest_setting(signal: float, step: float) -> float:
    """Return the nearest value that a source with this resolution can be set to."""
    exact_step = Decimal(f"{step or _FINEST_STEP:.6g}")
    return float(round(Decimal(repr(signal)) / exact_step) * exact_step)


def wire_share(ends_c: float, terminals_c: float) -> float:
    """Return how much of their deviation from 0 °C to the terminals is left in wires that end at ``ends_c``.

    The deviation is taken to grow in proportion to the temperature over this short span.
    """
    return 1 - ends_c / terminals_c


def correction_budget(
    title: str,
    sensor: str,
    added: Sequence[Quantity],
    subtracted: Sequence[Quantity],
    junction: Quantity | None,
    shown: Sequence[Quantity],
) -> Budget:
    """Return eq. (1) with eq. (4), through the reference function itself and not its tangent.

    ``added`` and ``subtracted`` make up the signal, and ``shown`` the indication or setting. The junction is δt_T3,
    a small departure from 0 °C, or t_T3, a temperature.
    """
    function = sensor.replace("-", "_")
    signal = " + ".join(row.symbol for row in added) + "".join(f" - {row.symbol}" for row in subtracted)
    constants = []
    if junction and junction.symbol == "δt_T3":
        signal += " + S_0*δt_T3"
        constants.append(constant_row("S_0", _("Seebeck coefficient at 0 °C"), _seebeck_uv_per_k(sensor), "µV/K"))
    elif junction:
        signal += f" + {function}({junction.symbol})"
    reading = f"({' + '.join(row.symbol for row in shown)})" if len(shown) > 1 else shown[0].symbol
    return Budget(
        title=title,
        model=f"c = t_from_{function}({signal}) - {reading}",
        unit="K",
        coverage=2,
        quantities=(*added, *subtracted, *([junction] if junction else []), *reversed(shown), *constants),
        result_is="correction",
    )


def _seebeck_uv_per_k(sensor: str) -> float:
    """Three digits are ample for a junction within a kelvin or two of 0 °C."""
    return float(f"{1000 * standard_sensor(sensor).slope(0.0):.3g}")
