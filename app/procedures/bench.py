"""A bench: its equipment, how the computer reaches it, and what is wired where."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

import tomli_w
from pydantic import Field

from app.procedures.equipment import AnyEquipment, Equipment
from app.procedures.items import Device, Item
from budgets.errors import placed
from budgets.fields import Ask, Record
from budgets.files import read_toml, write_bytes
from instruments.drivers import InstrumentSetup
from resources.language import N_, _

__all__ = ["Bench", "Wire", "read_bench", "write_bench"]

_E = TypeVar("_E", bound=Equipment)


def _readouts(items: Sequence[Item]) -> dict[str, str]:
    return {"": _("Its own display"), **{item.uid: item.label for item in items}}


def _owner(key: str) -> str:
    """A device with several channels has keys such as uid/b."""
    return key.partition("/")[0]


class Wire(Record):
    """How one thermometer, or whatever else is read, gives its readings."""

    instrument: Annotated[str, Ask(N_("Read on"), choices=_readouts)] = ""
    """The uid of the meter; nothing where the item has a display or interface of its own."""
    by: Annotated[
        Literal["interface", "typed", "log"],
        Ask(
            N_("Readings are"),
            choices={"interface": N_("Fetched"), "typed": N_("Typed in"), "log": N_("Imported from a log")},
        ),
    ] = "interface"
    channel: Annotated[str, Ask(N_("Channel"), when=lambda wire: wire.by == "interface")] = ""
    shows_temperature: Annotated[
        bool,
        Ask(
            N_("Shown in °C"),
            hint=N_("The readout holds the reference's coefficients and converts by itself."),
            when=lambda wire: bool(wire.instrument),
        ),
    ] = False


class Bench(Record):
    """What has no entry in ``links`` is worked by hand."""

    name: str = ""
    equipment: tuple[AnyEquipment, ...] = ()
    links: dict[str, InstrumentSetup] = Field(default_factory=dict)
    """By the uid of a piece of equipment, or of a device with an interface."""
    wiring: dict[str, Wire] = Field(default_factory=dict)
    """By the key of a channel: the uid of a reference or a device."""

    def all(self, kind: type[_E]) -> list[_E]:
        """Return the equipment of one kind."""
        return [item for item in self.equipment if isinstance(item, kind)]

    def with_equipment(self, item: Equipment) -> Self:
        """Return the bench with a piece of equipment added, or put in the place of its older copy."""
        return self.changed(equipment=tuple(({each.uid: each for each in self.equipment} | {item.uid: item}).values()))

    def without(self, uid: str) -> Self:
        """Return the bench without a piece of equipment or a device, its link and its wires."""
        return self.changed(
            equipment=tuple(item for item in self.equipment if item.uid != uid),
            links={key: link for key, link in self.links.items() if key != uid},
            wiring={key: wire for key, wire in self.wiring.items() if uid not in (_owner(key), wire.instrument)},
        )

    def renaming(self, uids: dict[str, str]) -> Self:
        """Return the bench with links and wires handed to other keys; one that is handed to "" is dropped."""

        def handed(entries: dict[str, Any]) -> dict[str, Any]:
            owners = {key: uids.get(_owner(key), _owner(key)) for key in entries}
            return {owner + key.removeprefix(_owner(key)): entries[key] for key, owner in owners.items() if owner}

        return self.changed(links=handed(self.links), wiring=handed(self.wiring))


class _BenchFile(Bench):
    format: Literal[1]


def write_bench(path: Path, bench: Bench, devices: Sequence[Device]) -> None:
    """Save a bench for other jobs. The devices' channels are kept by position, as device-1, device-2 and so on."""
    places = {device.uid: f"device-{number}" for number, device in enumerate(devices, 1)}
    content = {"format": 1, **bench.renaming(places).model_dump(mode="json", exclude_none=True)}
    for stored, item in zip(content["equipment"], bench.equipment, strict=True):
        # TOML has no null: a part that is there by default and was switched off is written as false.
        fields = type(item).model_fields
        stored |= {name: False for name, value in item if value is None and fields[name].default_factory}
    write_bytes(path, tomli_w.dumps(content).encode())


def read_bench(path: Path, devices: Sequence[Device]) -> Bench:
    """Read a saved bench, and give its channels to a job's devices in their order."""
    content = read_toml(path)
    for stored in content["equipment"] if isinstance(content.get("equipment"), list) else ():
        if isinstance(stored, dict):
            stored |= {name: None for name in ("resistance", "voltage") if stored.get(name) is False}
    with placed(path):
        stored_bench = _BenchFile.checked(content)
    bench = Bench(**{name: value for name, value in stored_bench if name != "format"})
    spare = {_owner(key): "" for key in (*bench.links, *bench.wiring) if key.startswith("device-")}
    return bench.renaming(spare | {f"device-{number}": device.uid for number, device in enumerate(devices, 1)})
