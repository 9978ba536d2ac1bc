"""All kinds of sensor, the standard curves by name, and the sensor file."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, get_args

import tomli_w
from pydantic import Field

from budgets.errors import InputError, placed
from budgets.files import read_toml, write_bytes
from budgets.sensors._its90 import Its90
from budgets.sensors._metals import CallendarConstants, CallendarVanDusen, Copper, Nickel, platinum
from budgets.sensors._polynomial import Polynomial
from budgets.sensors._sensor import Sensor
from budgets.sensors._thermistors import BetaThermistor, SteinhartHart
from budgets.sensors._thermocouple import LETTERS, Thermocouple
from budgets.sensors._transmitter import Transmitter
from resources.language import _

__all__ = ["STANDARD_SENSORS", "AnySensor", "read_sensor", "standard_sensor", "write_sensor"]

AnySensor = Annotated[
    CallendarVanDusen
    | Its90
    | Nickel
    | Copper
    | SteinhartHart
    | BetaThermistor
    | Thermocouple
    | Transmitter
    | Polynomial,
    Field(discriminator="kind"),
]
"""The type of a record's field that holds a sensor."""

_KINDS = {kind.model_fields["kind"].default: kind for kind in get_args(get_args(AnySensor)[0])}
_FORMAT = 1

# Only platinum takes any R₀ by name: Ni120 and Cu10 are sold with other curves than these.
_NAMES = (
    *("pt100", "pt1000", "pt500", "pt200", "pt50", "pt25", "pt100-gost"),
    *("ni100", "ni1000", "cu50", "cu100"),
    *(f"type-{letter.lower()}" for letter in LETTERS),
)


class _Titles(Mapping[str, str]):
    """Looks each title up when it is asked for, in the language spoken then."""

    def __getitem__(self, name: str) -> str:
        if name not in _NAMES:
            raise KeyError(name)
        return standard_sensor(name).title

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)


STANDARD_SENSORS: Mapping[str, str] = _Titles()
"""The names of the usual standard curves, and their titles."""


@lru_cache(maxsize=128)
def standard_sensor(name: str) -> AnySensor:
    """Return a standard curve: one of `STANDARD_SENSORS`, or "pt" with any R₀. "Type_K" is "type-k"."""
    key = re.sub(r"[_ ]", "-", name.strip().lower())
    if match := re.fullmatch(r"pt-?([1-9][0-9]{0,4}(?:\.[0-9]+)?)(-gost)?", key):
        return platinum(float(match[1]), "Pt391" if match[2] else "Pt385")
    if key not in _NAMES:
        raise InputError(
            _("{name} is not a standard sensor; there are {names}").format(name=name, names=", ".join(_NAMES))
        )
    if key.startswith("type"):
        return Thermocouple.checked({"type": key[-1].upper()})
    return Nickel(r0=float(key[2:])) if key.startswith("ni") else Copper(r0=float(key[2:]))


def read_sensor(path: Path) -> AnySensor:
    """Read a sensor file."""
    values = read_toml(path)
    with placed(path):
        return _sensor(values)


def write_sensor(path: Path, sensor: Sensor) -> None:
    """Write a sensor file, with every digit of the coefficients."""
    values = {"format": _FORMAT, **sensor.model_dump(mode="json", exclude_none=True)}
    tables = [f"\n[[subrange]]\n{tomli_w.dumps(part)}" for part in values.pop("subrange", [])]
    write_bytes(path, "".join([tomli_w.dumps(values), *tables]).encode())


def _sensor(values: dict[str, Any]) -> AnySensor:
    values = _in_lower_case(values)
    if (version := values.pop("format", _FORMAT)) not in (_FORMAT, str(_FORMAT)):
        raise InputError(
            _("format: this release reads sensor files of format {known}, not {found}").format(
                known=_FORMAT, found=repr(version)
            )
        )
    kind = values["kind"] = str(values.get("kind")).strip().lower().replace("its-90", "its90")
    if kind not in _KINDS:
        raise InputError(_("kind: must be one of {kinds}").format(kinds=", ".join(_KINDS)))
    if kind == "cvd" and values.keys() & {"alpha", "delta", "beta"}:
        values = _with_a_b_c(values)
    if isinstance(values.get("type"), str):
        values["type"] = values["type"].upper()
    if isinstance(parts := values.get("subrange"), list):
        values["subrange"] = [_in_lower_case(part) if isinstance(part, dict) else part for part in parts]
    sensor: AnySensor = _KINDS[kind].checked(values)
    return sensor


def _in_lower_case(values: dict[str, Any]) -> dict[str, Any]:
    """Certificates write R0, A and B. A key that is there in both cases stays, and is refused as unknown."""
    lower = {key.lower(): value for key, value in values.items()}
    return lower if len(lower) == len(values) else values


def _with_a_b_c(values: dict[str, Any]) -> dict[str, Any]:
    if values.keys() & {"a", "b", "c"}:
        raise InputError(_("give either a, b, c or alpha, delta, beta, not both"))
    given = {key: values.pop(key) for key in ("alpha", "delta", "beta") if key in values}
    return values | CallendarConstants.checked(given).a_b_c
