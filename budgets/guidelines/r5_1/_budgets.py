"""The models of annex A. Each takes its corrections in any order, and as many as apply.

A correction's symbol says how it enters: δT is a temperature, δR a resistance, δI a current, δR_Ref belongs to a
bridge's resistor, δN to its ratio, and the endings _S1 and _S2 to one of two standards.
"""

from collections.abc import Callable, Sequence
from itertools import groupby

from budgets.guidelines.rows import constant_row, normal_row, rectangular_row
from budgets.gum import Budget, Correlation, Quantity
from budgets.sensors import AnySensor, Transmitter, standard_sensor
from resources.language import _

__all__ = [
    "curve_budget",
    "digital_budget",
    "reference_budget",
    "resistance_budget",
    "transmitter_budget",
    "transmitter_budget_in_k",
]

# The order of the guideline's tables. What they lack comes last.
_OF_A_STANDARD = ("δT_cal", "δT_Int", "δT_Drift", "δT_EEw", "δT_Hyst")
_OF_A_BRIDGE = ("δR_Ref_Cal", "δR_Ref_Drift", "δR_Ref_T", "δN_Br_Cal", "δN_Br_Drift")
_TABLES_2_AND_4 = (
    *(symbol + ending for ending in ("", "_S1", "_S2") for symbol in _OF_A_STANDARD),
    *("δT_S1S2", "δT_Res", "δR_Par", "δR_Br_Cal", "δR_Br_Drift", "δT_Wa", "δT_axial", "δT_radial", "δT_Instab"),
    *_OF_A_BRIDGE,
)
_TABLES_3_AND_5 = ("δT_EEw", "δR_Res", "δR_Par", "δR_EEw", "δR_Wa", "δR_Hyst", "δR_Cal", "δR_Drift", *_OF_A_BRIDGE)
_TABLE_8 = ("δT_Res", "δT_EEw", "δT_Wa", "δT_Hyst")
_TABLE_9 = ("δI_Cal", "δI_Drift", "δI_Amb", "δI_Load", "δI_Wa", "δI_Hyst", "δT_EEw")
_TABLE_10 = ("I_X", "T_S", "δT_EEw")
_TABLE_9_START = "ΔI_X = I_X - I_0 - c*(T_S - T_0)"


def reference_budget(title: str, temperature: Quantity, rows: Sequence[Quantity], correlation: float = 0.0) -> Budget:
    """Return step 1, eq. (7) and (9). ``correlation`` holds between the like rows of two standards."""

    def factor(symbol: str) -> str:
        if symbol.endswith(("_S1", "_S2")):
            return "{}/2"
        return "{}" if symbol.startswith("δT") else "c_T*" + _bridge_factor(symbol)

    ordered = _ordered(rows, _TABLES_2_AND_4)
    paired = correlation and any(row.symbol.endswith("_S2") for row in rows)
    pairs = [(f"{symbol}_S1", f"{symbol}_S2") for symbol in _OF_A_STANDARD] if paired else []
    return Budget(
        title=title,
        model=f"T_S = {temperature.symbol}{_terms(ordered, factor)}",
        unit="°C",
        coverage=2,
        quantities=(temperature, *ordered),
        correlations=tuple(Correlation(between=pair, r=correlation) for pair in pairs),
    )


def resistance_budget(
    title: str, reading: Quantity, reference: Quantity, rows: Sequence[Quantity], sensor: AnySensor, slope: float
) -> Budget:
    """Return reading minus curve, eq. (8) and (10) with the sign of tables 3 and 5. ``slope`` is in Ω/K."""
    ordered = _ordered(rows, _TABLES_3_AND_5)
    if any(row.symbol.startswith("δT") for row in rows):
        ordered.append(constant_row("c_R", _("Sensitivity of the thermometer"), slope, "Ω/K"))
    curve = "pt100" if sensor == standard_sensor("pt100") else "nominal"
    terms = _terms(ordered, lambda symbol: "c_R*{}" if symbol.startswith("δT") else _bridge_factor(symbol))
    return Budget(
        title=title,
        model=f"ΔR = {reading.symbol} - {curve}(T_S){terms}",
        unit="Ω",
        coverage=2,
        quantities=(reading, reference, *ordered),
        sensors={} if curve == "pt100" else {curve: sensor},
        result_is="deviation",
    )


def digital_budget(title: str, reading: Quantity, reference: Quantity, rows: Sequence[Quantity]) -> Budget:
    """Return eq. (13)."""
    ordered = _ordered(rows, _TABLE_8)
    return Budget(
        title=title,
        model="ΔT_X = T_X - T_S" + _terms(ordered, lambda symbol: "{}"),
        unit="K",
        coverage=2,
        quantities=(reading, reference, *ordered),
        result_is="deviation",
    )


def transmitter_budget(
    title: str, reading: Quantity, reference: Quantity, rows: Sequence[Quantity], transmitter: Transmitter
) -> Budget:
    """Return the deviation of the current, eq. (14)."""
    ordered = _ordered(rows, _TABLE_9)
    constants = (
        constant_row("I_0", _("Current at the lower range limit"), transmitter.low_ma, "mA"),
        constant_row("T_0", _("Lower range limit"), transmitter.low_c, "°C"),
        constant_row("c", _("Slope"), transmitter.slope(transmitter.low_c), "mA/K"),
    )
    return Budget(
        title=title,
        model=_TABLE_9_START + _terms(ordered, _transmitter_factor),
        unit="mA",
        coverage=2,
        quantities=(reading, reference, *ordered, *constants),
        result_is="deviation",
        slope="c",
    )


def transmitter_budget_in_k(title: str, in_ma: Budget) -> Budget:
    """Return the same deviation as a temperature, eq. (15). A model that was changed by hand is divided by c."""
    rows = _ordered(in_ma.quantities, _TABLE_10)
    if in_ma.model == _TABLE_9_START + _terms(in_ma.quantities, _transmitter_factor):
        corrections = [row.symbol for row in rows if row.symbol.startswith("δ")]
        currents = "".join(f" + {symbol}" for symbol in corrections if not symbol.startswith("δT"))
        temperatures = "".join(f" + {symbol}" for symbol in corrections if symbol.startswith("δT"))
        model = f"ΔT_X = T_0 + (I_X - I_0{currents})/c - T_S{temperatures}"
    else:
        model = f"ΔT_X = ({in_ma.model.partition('=')[2].strip()})/c"
    return in_ma.changed(title=title, model=model, unit="K", quantities=rows, slope=None)


def curve_budget(
    title: str, expanded_k: float, k: float, type_row: Quantity, residual_sd_k: float | None, hysteresis_k: float = 0.0
) -> Budget:
    """Return eq. (11) from the points' largest U: table 6, or table 7 with the half-width of a hysteresis."""
    note = _("The largest expanded uncertainty among the calibration points.")
    rows = [
        normal_row("δT_Cal", _("Largest uncertainty of the points"), expanded_k, k, "K", "measured", note),
        type_row,
    ]
    if residual_sd_k is not None:
        note = _("The standard deviation of the residuals.")
        rows.append(normal_row("δT_Resid", _("Residuals"), residual_sd_k, 1, "K", "measured", note))
    if hysteresis_k:
        note = _("Not determined: DKD-R 5-1, 8.10.")
        rows.append(
            rectangular_row("δT_Hyst", _("Hysteresis, 0.2 % of the span"), hysteresis_k, "K", "guideline", note)
        )
    model = "δT = " + " + ".join(row.symbol for row in rows)
    return Budget(title=title, model=model, unit="K", coverage=2, quantities=tuple(rows))


def _bridge_factor(symbol: str) -> str:
    return "N*{}" if symbol.startswith("δR_Ref_") else "R_Ref*{}" if symbol.startswith("δN_") else "{}"


def _transmitter_factor(symbol: str) -> str:
    return "c*{}" if symbol.startswith("δT") else "{}"


def _ordered(rows: Sequence[Quantity], order: Sequence[str]) -> list[Quantity]:
    places = {symbol: place for place, symbol in enumerate(order)}
    return sorted(rows, key=lambda row: (row.distribution == "constant", places.get(row.symbol, len(order))))


def _terms(rows: Sequence[Quantity], factor: Callable[[str], str]) -> str:
    """Add up the corrections, with neighbours that have the same factor in one bracket."""
    text = ""
    for pattern, group in groupby((row.symbol for row in rows if row.symbol.startswith("δ")), factor):
        total = " + ".join(group)
        text += " + " + pattern.format(f"({total})" if pattern != "{}" and "+" in total else total)
    return text
