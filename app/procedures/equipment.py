"""The lab's own equipment, with the figures that fill the budgets.

A job holds copies, so that a later change in the register never moves an old result. A figure that is None has not
been entered, which is not the same as zero: a budget that needs it is not made.
"""

import datetime
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from app.procedures.items import HighestC, Item, LowestC, Name, Role
from budgets.fields import Ask, Record
from budgets.sensors import FIXED_POINTS, AnySensor, standard_sensor
from resources.language import N_

__all__ = [
    "EQUIPMENT_KINDS",
    "AnyEquipment",
    "Bridge",
    "Characterisation",
    "ElectronicJunction",
    "Equipment",
    "Figures",
    "FixedPointCell",
    "Matching",
    "Meter",
    "ReferenceThermometer",
    "SignalSource",
    "StandardResistor",
    "ThermocoupleWires",
    "Thermostat",
]

_Size = Annotated[float | None, Field(ge=0)]
_CoverageFactor = Annotated[float, Field(gt=0), Ask(N_("Coverage factor k"), hint=N_("As in its certificate."))]
_CALIBRATION = N_("Calibration uncertainty U")
_DRIFT = N_("Drift ±")
_DRIFT_HINT = N_("The most that it changes between two calibrations, from its history or its data sheet.")


def _millikelvin(label: str, hint: str = "") -> Ask:
    return Ask(label, "K", shown_in="mK", hint=hint)


class Equipment(Item):
    """A standard or an aid, with the calibration through which it is traceable."""

    title: ClassVar[str]

    kind: str
    certificate: Annotated[Name, Ask(N_("Certificate number"))] = ""
    calibrated_by: Annotated[Name, Ask(N_("Calibrated by"), hint=N_("The institute or accredited laboratory."))] = ""
    calibrated_on: Annotated[datetime.date | None, Ask(N_("Calibrated on"))] = None
    due_on: Annotated[datetime.date | None, Ask(N_("Due on"), hint=N_("DKD-R 5-1, 9, table 1."))] = None


class ReferenceThermometer(Equipment):
    """A standard thermometer (DKD-R 5-1, A.1 and A.2, step 1)."""

    title = N_("Reference thermometer")

    kind: Literal["reference"] = "reference"
    sensor: Annotated[AnySensor, Ask(N_("Curve"), hint=N_("The coefficients and range from its certificate."))] = Field(
        default_factory=lambda: standard_sensor("pt100")
    )
    sprt: Annotated[bool, Ask(N_("Standard platinum thermometer (SPRT)"), hint=N_("DKD-R 5-1, 3.1.1."))] = False
    lowest_c: LowestC = None
    highest_c: HighestC = None
    expanded_k: Annotated[_Size, _millikelvin(_CALIBRATION, N_("The largest in its range, from its certificate."))] = (
        None
    )
    k: _CoverageFactor = 2.0
    interpolation_k: Annotated[
        _Size,
        _millikelvin(
            N_("Interpolation ±"),
            N_(
                "0 if the certificate's U holds for the whole range. Else from DKD-R 5-6: "
                "25 mK for Callendar-Van Dusen from 0 °C to 400 °C with five points or more."
            ),
        ),
    ] = None
    drift_k: Annotated[_Size, _millikelvin(_DRIFT, _DRIFT_HINT)] = None
    self_heating_k: Annotated[
        _Size, _millikelvin(N_("Self-heating ±"), N_("From its certificate. Left empty, it is 30 mK (DKD-R 5-1, 8.8)."))
    ] = None
    hysteresis_k: Annotated[
        _Size, _millikelvin(N_("Hysteresis ±"), N_("0 for an SPRT, or if the certificate's U includes it."))
    ] = None
    current_ma: Annotated[
        float, Field(gt=0), Ask(N_("Measuring current"), "mA", hint=N_("The one for which its coefficients hold."))
    ] = 1.0
    diameter_mm: Annotated[float | None, Field(gt=0), Ask(N_("Diameter"), "mm")] = None
    sensor_length_mm: Annotated[
        float, Field(ge=0), Ask(N_("Length of the sensor"), "mm", hint=N_("40 mm where it is not known."))
    ] = 40.0


class FixedPointCell(Equipment):
    """An ITS-90 cell, or the lab's ice point."""

    title = N_("Fixed point")

    kind: Literal["cell"] = "cell"
    point: Annotated[
        str, Ask(N_("Fixed point"), choices=lambda context: {key: point.title for key, point in FIXED_POINTS.items()})
    ] = "ice"
    offset_k: Annotated[
        float, _millikelvin(N_("Offset"), N_("How much warmer it is than the defined value, at the sensor's depth."))
    ] = 0.0
    expanded_k: Annotated[_Size, _millikelvin(_CALIBRATION)] = None
    k: _CoverageFactor = 2.0
    drift_k: Annotated[_Size, _millikelvin(_DRIFT, _DRIFT_HINT)] = None
    realisation_k: Annotated[
        _Size, _millikelvin(N_("Realisation ±"), N_("Slope and repeatability of the plateau, or of the ice point."))
    ] = None


class StandardResistor(Equipment):
    """A bridge's reference resistor, or a fixed resistor that stands in for a sensor."""

    title = N_("Standard resistor")

    kind: Literal["resistor"] = "resistor"
    resistance_ohm: Annotated[float, Field(gt=0), Ask(N_("Resistance"), "Ω", hint=N_("As calibrated."))] = 100.0
    expanded_ohm: Annotated[_Size, Ask(_CALIBRATION, "Ω", shown_in="mΩ")] = None
    k: _CoverageFactor = 2.0
    drift_ohm: Annotated[_Size, Ask(_DRIFT, "Ω", shown_in="mΩ", hint=_DRIFT_HINT)] = None
    ambient_ohm: Annotated[
        _Size,
        Ask(N_("Effect of its temperature ±"), "Ω", shown_in="mΩ", hint=N_("Its coefficient times the room's swing.")),
    ] = None


class Figures(Record):
    """How well one function of a meter or source is known. The first two are worked out anew at each reading."""

    expanded: Annotated[str, Ask(_CALIBRATION, hint=N_("A value with its unit, or a share: 5 mΩ, 2 ppm."))] = ""
    k: _CoverageFactor = 2.0
    drift: Annotated[
        str, Ask(_DRIFT, hint=N_("A value with its unit, or the data sheet's limit: 0.006 % + 0.0002 % of 1 kΩ."))
    ] = ""
    resolution: Annotated[str, Ask(N_("Resolution"), hint=N_("The smallest step, with its unit: 1 mΩ."))] = ""


class Matching(Record):
    """What makes a meter agree with the reference meter: corrected = offset + gain × reading."""

    offset_ohm: Annotated[float, Ask(N_("Offset k₀"), "Ω")] = 0.0
    gain: Annotated[float, Field(gt=0.9, lt=1.1), Ask(N_("Gain k₁"))] = 1.0
    matched_to: Annotated[str, Ask(N_("Matched to"))] = ""
    matched_on: Annotated[datetime.date | None, Ask(N_("Matched on"))] = None
    range_ohm: Annotated[
        float | None, Field(gt=0), Ask(N_("In the range"), "Ω", hint=N_("It holds in this range of the meter alone."))
    ] = None
    low_ohm: Annotated[float | None, Field(gt=0), Ask(N_("Lower resistor"), "Ω")] = None
    high_ohm: Annotated[float | None, Field(gt=0), Ask(N_("Higher resistor"), "Ω")] = None
    expanded_ohm: Annotated[
        _Size, Ask(_CALIBRATION, "Ω", "mΩ", N_("Of the corrected resistance. Left empty, the meter's own holds."))
    ] = None
    k: _CoverageFactor = 2.0


class _Readout(Equipment):
    thermal_emf_mv: Annotated[
        _Size,
        Ask(
            N_("Thermal EMF ±"),
            "mV",
            shown_in="µV",
            hint=N_("0 if it reverses its current or compensates offsets (DKD-R 5-1, 8.7)."),
        ),
    ] = None
    temperature_resolution_k: Annotated[
        _Size, _millikelvin(N_("Resolution in temperature"), N_("Only where it shows the reference's temperature."))
    ] = None

    @property
    def role(self) -> Role | None:
        return "readout"


class Meter(_Readout):
    """A multimeter, scanner or ohmmeter, or a bridge with its resistor built in (DKD-R 5-1, A.2)."""

    title = N_("Meter")

    kind: Literal["meter"] = "meter"
    resistance: Annotated[Figures | None, Ask(N_("Measures resistance"))] = Field(default_factory=Figures)
    voltage: Annotated[Figures | None, Ask(N_("Measures voltage"))] = None
    current: Annotated[Figures | None, Ask(N_("Measures current"))] = None
    matching: Annotated[Matching | None, Ask(N_("Resistances are corrected by meter matching"))] = None


class Bridge(_Readout):
    """A bridge that shows ohms from the ratio to a standard resistor on the same bench (DKD-R 5-1, A.1)."""

    title = N_("Ratio bridge")

    kind: Literal["bridge"] = "bridge"
    alternating: Annotated[
        bool, Ask(N_("AC bridge"), hint=N_("It is due less often than a DC bridge (DKD-R 5-1, table 1)."))
    ] = False
    ratio_expanded: Annotated[_Size, Ask(_CALIBRATION, hint=N_("Of the ratio, such as 2e-6."))] = None
    k: _CoverageFactor = 2.0
    ratio_drift: Annotated[_Size, Ask(_DRIFT, hint=N_("Of the ratio, such as 1e-6."))] = None
    resolution_ohm: Annotated[_Size, Ask(N_("Resolution"), "Ω", shown_in="mΩ")] = None


class SignalSource(Equipment):
    """A calibrator or resistance decade (DKD-R 5-5)."""

    title = N_("Electrical source")

    kind: Literal["source"] = "source"
    resistance: Annotated[Figures | None, Ask(N_("Gives resistance"))] = None
    voltage: Annotated[Figures | None, Ask(N_("Gives voltage"))] = Field(default_factory=Figures)

    @property
    def role(self) -> Role | None:
        return "electrical source"


class ThermocoupleWires(Equipment):
    """Calibrated wires between an instrument's terminals and the external junction (DKD-R 5-5, 4.5)."""

    title = N_("Thermocouple wires")

    kind: Literal["wires"] = "wires"
    type: Annotated[str, Ask(N_("Thermocouple type"), choices={letter: letter for letter in "BEJKNRST"})] = "K"
    deviation_mv: Annotated[
        float | None,
        Ask(
            N_("Deviation"),
            "mV",
            shown_in="µV",
            hint=N_("Their EMF minus the reference function's, between 0 °C and the terminals' temperature."),
        ),
    ] = None
    expanded_mv: Annotated[_Size, Ask(_CALIBRATION, "mV", shown_in="µV")] = None
    k: _CoverageFactor = 2.0
    drift_mv: Annotated[_Size, Ask(_DRIFT, "mV", shown_in="µV", hint=_DRIFT_HINT)] = None


class ElectronicJunction(Equipment):
    """A calibrated circuit or cooler that stands in for an ice point (DKD-R 5-5, 4.4)."""

    title = N_("Electronic junction")

    kind: Literal["junction"] = "junction"
    type: Annotated[
        str, Ask(N_("Thermocouple type"), choices={"": N_("Any"), **{letter: letter for letter in "BEJKNRST"}})
    ] = ""
    offset_k: Annotated[
        float | None, Ask(N_("Offset"), "K", hint=N_("How much warmer than 0 °C the junction is that it stands for."))
    ] = None
    expanded_k: Annotated[_Size, Ask(_CALIBRATION, "K")] = None
    k: _CoverageFactor = 2.0
    drift_k: Annotated[_Size, Ask(_DRIFT, "K", hint=_DRIFT_HINT)] = None
    ambient_k: Annotated[
        _Size, Ask(N_("Effect of its temperature ±"), "K", hint=N_("Its coefficient times the room's swing."))
    ] = None


class Characterisation(Record):
    """How even and steady a bath or block is at one temperature, as half-widths (DKD-R 5-1, 7)."""

    t_c: Annotated[float, Field(ge=-273.15), Ask(N_("Temperature"), "°C")] = 0.0
    axial_k: Annotated[_Size, _millikelvin(N_("Axial ±"))] = None
    radial_k: Annotated[_Size, _millikelvin(N_("Radial ±"))] = None
    instability_k: Annotated[_Size, _millikelvin(N_("In time ±"))] = None
    loading_k: Annotated[_Size, _millikelvin(N_("Loading ±"))] = None
    radiation_k: Annotated[_Size, _millikelvin(N_("Radiation ±"), N_("Only where the medium is air."))] = None
    fluid: Annotated[str, Ask(N_("Fluid"), hint=N_("The row holds for this fluid only."))] = ""
    source: Annotated[str, Ask(N_("Source"), hint=N_("The job or certificate that these figures come from."))] = ""


class Thermostat(Equipment):
    """A bath, dry block, furnace or air chamber."""

    title = N_("Heat source")

    kind: Literal["thermostat"] = "thermostat"
    design: Annotated[
        Literal["block", "bath", "furnace", "air"],
        Ask(
            N_("Design"),
            choices={
                "block": N_("Dry block"),
                "bath": N_("Liquid bath"),
                "furnace": N_("Furnace"),
                "air": N_("Air chamber"),
            },
        ),
    ] = "block"
    fluid: Annotated[str, Ask(N_("Fluid"), when=lambda thermostat: thermostat.design == "bath")] = ""
    lowest_c: LowestC = None
    highest_c: HighestC = None
    characterisations: Annotated[
        tuple[Characterisation, ...],
        Ask(N_("Characterisation"), hint=N_("At least at both ends of the range in which it is used (DKD-R 5-1, 7).")),
    ] = ()

    @property
    def role(self) -> Role | None:
        return "heat source"


AnyEquipment = Annotated[
    ReferenceThermometer
    | Thermostat
    | Meter
    | Bridge
    | StandardResistor
    | FixedPointCell
    | SignalSource
    | ThermocoupleWires
    | ElectronicJunction,
    Field(discriminator="kind"),
]
EQUIPMENT_KINDS: tuple[type[Equipment], ...] = (
    ReferenceThermometer,
    Thermostat,
    Meter,
    Bridge,
    StandardResistor,
    FixedPointCell,
    SignalSource,
    ThermocoupleWires,
    ElectronicJunction,
)
