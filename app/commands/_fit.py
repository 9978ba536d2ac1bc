"""``icepoint fit``: a curve through a table of calibration points."""

import argparse
import os
from pathlib import Path

from app.commands._log_arguments import add_log_arguments, print_warnings, read_log_argument
from app.commands._output import print_json, print_table
from budgets.errors import InputError, placed
from budgets.exhibits import Table, cell_text
from budgets.sensors import FIT_KINDS, CurveFit, fit_curve, interpolated_table, write_sensor
from budgets.units import parse_value
from instruments.points import Points, find_points
from resources.language import _

__all__ = ["add_arguments", "run"]

_ONLY_FOR = {"degree": "polynomial", "subrange": "its90", "r_tpw": "its90"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", metavar="KIND", type=str.lower, choices=FIT_KINDS, help=", ".join(FIT_KINDS))
    add_log_arguments(parser, times=False)
    parser.add_argument("--temperature", metavar="COLUMN", help=_("the name of the column of temperatures"))
    parser.add_argument("--signal", metavar="COLUMN", help=_("the name of the column of signals"))
    parser.add_argument("--degree", type=int, metavar="N", help=_("of a polynomial (default: 2)"))
    parser.add_argument(
        "--subrange",
        type=int,
        action="append",
        metavar="N",
        help=_("an ITS-90 sub-range, 1 to 11; may be repeated (default: the narrowest that hold the points)"),
    )
    parser.add_argument("--r-tpw", metavar="RESISTANCE", help=_("at 0.01 °C (default: from the point near 0 °C)"))
    parser.add_argument("--table", metavar="STEP", help=_('add interpolated values in steps such as "10 K"'))
    parser.add_argument("--out", type=Path, metavar="SENSOR", help=_("save the curve as a sensor file"))
    parser.add_argument("--json", action="store_true", help=_("print JSON"))


def run(arguments: argparse.Namespace) -> int:
    for option, kind in _ONLY_FOR.items():
        if getattr(arguments, option) is not None and arguments.kind != kind:
            raise InputError(_("--{option} applies only to {kind}").format(option=option.replace("_", "-"), kind=kind))
    log = read_log_argument(arguments)
    if arguments.out and os.path.exists(arguments.out) and arguments.out.samefile(arguments.file):
        raise InputError(_("{file}: the sensor file would replace the points").format(file=arguments.out))
    with placed("--r-tpw"):
        r_tpw = None if arguments.r_tpw is None else parse_value(arguments.r_tpw, "Ω")
    try:
        points = find_points(log, arguments.temperature, arguments.signal)
        fit = _fit(points, arguments, r_tpw)
    except InputError as error:
        raise InputError(f"{arguments.file}: {str(error).removeprefix(f'{arguments.file}: ')}") from error
    with placed("--table"):
        table = interpolated_table(fit.sensor, parse_value(arguments.table, "K")) if arguments.table else None
    if arguments.out:
        write_sensor(arguments.out, fit.sensor)
    warnings = [*points.warnings, *fit.warnings]
    is_in_doubt = len(log.channels) > 2 or points.unit == "°C"
    if is_in_doubt and not (arguments.temperature and arguments.signal):
        message = _("{temperature} was taken for the temperature and {signal} for the signal.")
        warnings.insert(0, message.format(temperature=points.temperature_column, signal=points.signal_column))
    if arguments.json:
        print_warnings(log)
        print_json(_document(points, fit, table, [*log.warnings, *warnings]))
    else:
        _print(points, fit, table)
        print_warnings(log, *warnings)
    return 0


def _fit(points: Points, arguments: argparse.Namespace, r_tpw: float | None) -> CurveFit:
    return fit_curve(
        arguments.kind,
        points.t_c,
        points.signal,
        unit=points.unit,
        degree=2 if arguments.degree is None else arguments.degree,
        subranges=arguments.subrange or (),
        r_tpw=r_tpw,
    )


def _document(points: Points, fit: CurveFit, table: Table | None, warnings: list[str]) -> dict[str, object]:
    return {
        "kind": fit.sensor.kind,
        "coefficients": fit.coefficients,
        "residuals": fit.residuals_k,
        "residual_sd": fit.residual_sd_k,
        "temperatures": fit.t_c,
        "signals": fit.signal,
        "unit": fit.sensor.unit,
        "temperature_column": points.temperature_column,
        "signal_column": points.signal_column,
        "range": fit.sensor.range_c,
        "table": table and [[float(cell) for cell in row] for row in table.rows],
        "warnings": warnings,
    }


def _print(points: Points, fit: CurveFit, table: Table | None) -> None:
    print(
        _("{curve}, fitted to {signal} against {temperature}").format(
            curve=_(FIT_KINDS[fit.sensor.kind]), signal=points.signal_column, temperature=points.temperature_column
        )
    )
    print(fit.equation, end="\n\n")
    print_table([_("Coefficient"), _("Value")], fit.coefficient_rows)
    for part in filter(None, (fit.residual_table, table)):
        print()
        rows = [[cell_text(cell) for cell in row] for row in part.rows]
        print_table([column.heading for column in part.columns], rows, text_columns=0)
        print(part.note)
