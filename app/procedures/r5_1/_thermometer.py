"""The thermometer under calibration, in the three forms of annex A."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app.procedures.items import Device, HighestC, LowestC, Role
from budgets.fields import Ask
from budgets.sensors import AnySensor, Transmitter, standard_sensor
from resources.language import N_, _

__all__ = ["Thermometer"]


def _is_resistance(device: "Thermometer") -> bool:
    return device.kind == "resistance"


def _is_digital(device: "Thermometer") -> bool:
    return device.kind == "digital"


def _is_transmitter(device: "Thermometer") -> bool:
    return device.kind == "transmitter"


class Thermometer(Device):
    """A resistance thermometer, alone or with its display or transmitter."""

    kind: Annotated[
        Literal["resistance", "digital", "transmitter"],
        Ask(
            N_("Kind"),
            choices={
                "resistance": N_("Resistance thermometer"),
                "digital": N_("Digital thermometer or logger"),
                "transmitter": N_("Thermometer with transmitter"),
            },
        ),
    ] = "resistance"
    sensor: Annotated[
        AnySensor, Ask(N_("Nominal curve"), hint=N_("Deviations are stated against it."), when=_is_resistance)
    ] = Field(default_factory=lambda: standard_sensor("pt100"))
    wires: Annotated[
        Literal[2, 3, 4],
        Ask(N_("Connection"), choices={4: N_("4 wires"), 3: N_("3 wires"), 2: N_("2 wires")}, when=_is_resistance),
    ] = 4
    sprt: Annotated[
        bool,
        Ask(N_("Standard platinum thermometer (SPRT)"), hint=N_("Its hysteresis is negligible."), when=_is_resistance),
    ] = False
    resolution_k: Annotated[float | None, Field(gt=0), Ask(N_("Resolution"), "K", when=_is_digital)] = None
    probe: Annotated[
        str,
        Ask(
            N_("Probe and input"),
            hint=N_("Which probe is on which input of the electronics (DKD-R 5-1, 5)."),
            when=lambda device: device.kind != "resistance",
        ),
    ] = ""
    span_from_c: Annotated[float, Ask(N_("Start of span"), "°C", when=_is_transmitter)] = 0.0
    span_to_c: Annotated[float | None, Ask(N_("End of span"), "°C", when=_is_transmitter)] = None
    from_ma: Annotated[float, Ask(N_("Current at the start"), "mA", when=_is_transmitter)] = 4.0
    to_ma: Annotated[float, Ask(N_("Current at the end"), "mA", when=_is_transmitter)] = 20.0
    lowest_c: LowestC = None
    highest_c: HighestC = None
    diameter_mm: Annotated[float | None, Field(gt=0), Ask(N_("Diameter"), "mm")] = None
    sensor_length_mm: Annotated[
        float, Field(ge=0), Ask(N_("Length of the sensor"), "mm", hint=N_("40 mm where it is not known."))
    ] = 40.0

    @model_validator(mode="after")
    def _check_curve(self) -> Self:
        if self.sensor.unit != "Ω":
            raise ValueError(_("the nominal curve must be that of a resistance"))
        return self

    @property
    def curve(self) -> AnySensor | None:
        """What it should give at a temperature; None where it shows °C. A wrong span raises an `InputError`."""
        if self.kind != "transmitter":
            return self.sensor if self.kind == "resistance" else None
        span = {"low_c": self.span_from_c, "high_c": self.span_to_c, "low_ma": self.from_ma, "high_ma": self.to_ma}
        return Transmitter.checked(span)

    @property
    def unit(self) -> str:
        """The unit of its readings."""
        return {"resistance": "Ω", "digital": "°C", "transmitter": "mA"}[self.kind]

    @property
    def role(self) -> Role | None:
        return "readout" if self.kind == "digital" else None

    @property
    def description(self) -> str:
        if self.kind == "resistance":
            return _("Resistance thermometer, {curve}, {wires} wires").format(curve=self.sensor.title, wires=self.wires)
        return _("Digital thermometer") if self.kind == "digital" else _("Resistance thermometer with transmitter")
