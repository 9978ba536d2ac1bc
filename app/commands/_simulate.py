"""``icepoint simulate``: serves the sample bench, so that a job can be set up against VISA addresses."""

import argparse
from contextlib import suppress
from time import sleep

from app.commands._output import print_table
from budgets.numbers import format_number
from budgets.sensors import CallendarVanDusen
from instruments.simulator import ResistanceThermometer, Scanner, SimulatedBench, sample_scenario
from resources.language import _

__all__ = ["add_arguments", "run"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command takes no arguments."""


def run(arguments: argparse.Namespace) -> int:
    """Say how the bench is reached and wired, and serve it until Ctrl+C."""
    with SimulatedBench(sample_scenario()) as bench, suppress(KeyboardInterrupt):
        print(_("SIMULATED bench with sample data. It can be reached from this computer only."), end="\n\n")
        models = {"Block": "Fluke 9144", "Scanner": "Keysight 34970A"}
        rows = [(name, models[name], address) for name, address in bench.addresses.items()]
        print_table((_("Instrument"), _("Model"), _("VISA address")), rows, text_columns=3)
        print()
        _print_wiring(bench)
        print()
        _print_certificate(bench)
        print()
        _print_equipment()
        print("\n" + _("Its clock runs while a job measures. Press Ctrl+C to stop."), flush=True)
        while True:
            sleep(3600)
    return 0


def _print_wiring(bench: SimulatedBench) -> None:
    scanner = bench.scenario.thing("Scanner")
    assert isinstance(scanner, Scanner)
    rows = []
    for channel, name in scanner.channels.items():
        probe = bench.scenario.thing(name)
        assert isinstance(probe, ResistanceThermometer)
        rows.append((channel, name, str(probe.wires), str(probe.bore), f"{format_number(probe.diameter_mm)} mm"))
    print_table((_("Channel"), _("Thermometer"), _("Wires"), _("Bore"), _("Diameter")), rows, text_columns=2)


def _print_certificate(bench: SimulatedBench) -> None:
    reference = bench.scenario.thing("Reference")
    assert isinstance(reference, ResistanceThermometer)
    curve = reference.curve
    assert isinstance(curve, CallendarVanDusen)
    low, high = map(format_number, curve.range_c)
    rows = [
        (_("Curve"), "Callendar-Van Dusen"),
        ("R₀", f"{format_number(curve.r0)} Ω"),
        ("A", f"{format_number(curve.a * 1e3)}e-3"),
        ("B", f"{format_number(curve.b * 1e7)}e-7"),
        (_("Calibrated range"), _("{low} °C to {high} °C").format(low=low, high=high)),
        (_("Measuring current"), "1 mA"),
        (_("Expanded uncertainty"), "25 mK, k = 2"),
    ]
    print_table((_("Sample certificate of the reference"), ""), rows, text_columns=2)


def _print_equipment() -> None:
    """Print the figures of DKD-R 5-1, annex A.2, within which the sample bench's hidden errors stay."""
    rows = [
        (_("Reference: interpolation"), "±25 mK"),
        (_("Reference: drift"), "±10 mK"),
        (_("Reference: self-heating"), "±3 mK"),
        (_("Reference: hysteresis"), "±0 mK"),
        (_("Reference: heat conduction"), "±16 mK"),
        (_("Block: range"), _("{low} °C to {high} °C").format(low=format_number(-10), high=420)),
        (_("Block: axial inhomogeneity"), "±30 mK"),
        (_("Block: radial inhomogeneity"), "±8 mK"),
        (_("Block: instability"), "±25 mK"),
        (_("Block: loading"), "±0 mK"),
        (_("Scanner: calibration"), "5 mΩ, k = 2"),
        (_("Scanner: drift"), f"±{format_number(15.8)} mΩ"),
        (_("Scanner: resolution"), "1 mΩ"),
        (_("Scanner: thermal EMF"), "±0 µV"),
    ]
    print_table((_("Sample figures for the budget"), ""), rows, text_columns=2)
