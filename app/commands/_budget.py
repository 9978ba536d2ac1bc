"""``icepoint budget``: evaluate a budget file or an exported workbook."""

import argparse
import math
from pathlib import Path

from app.commands._output import print_json, print_table
from budgets.budget_file import read_budget
from budgets.errors import InputError, placed
from budgets.gum import Budget, MonteCarlo, Result, display, evaluate, monte_carlo
from budgets.numbers import format_decimal, format_number, round_result
from resources.language import _, one_line

__all__ = ["add_arguments", "run"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "file", type=Path, metavar="FILE", help=_("a budget file (.toml) or an exported workbook (.xlsx)")
    )
    parser.add_argument("--xlsx", type=Path, metavar="OUT", help=_("write the budget as a workbook with live formulas"))
    parser.add_argument(
        "--monte-carlo", type=_trials, metavar="N", help=_("check the result with N trials, such as 1e6")
    )
    parser.add_argument("--seed", type=int, default=1, metavar="S", help=_("seed of the trials (default: 1)"))
    parser.add_argument("--json", action="store_true", help=_("print unrounded results as JSON"))


def run(arguments: argparse.Namespace) -> int:
    """Evaluate, export and print."""
    budget = _read(arguments.file)
    with placed(arguments.file):
        result = evaluate(budget)
        trials = None if arguments.monte_carlo is None else monte_carlo(budget, arguments.monte_carlo, arguments.seed)
    if arguments.xlsx:
        if arguments.xlsx.suffix.lower() != ".xlsx":
            raise InputError(_("{file}: the name of a workbook must end in .xlsx").format(file=arguments.xlsx))
        from budgets.workbook import write_workbook

        write_workbook(arguments.xlsx, result)
    if arguments.json:
        print_json(_document(result, trials))
    else:
        _print(result, trials)
    return 0


def _trials(text: str) -> int:
    try:
        return int(float(text))
    except (ValueError, OverflowError) as error:
        raise argparse.ArgumentTypeError(_("must be a whole number")) from error


def _read(path: Path) -> Budget:
    if path.suffix.lower() != ".xlsx":
        return read_budget(path)
    from budgets.workbook import read_workbook

    return read_workbook(path)


def _finite(dof: float) -> float | None:
    return dof if math.isfinite(dof) else None


def _document(result: Result, trials: MonteCarlo | None) -> dict[str, object]:
    row_keys = ("symbol", "estimate", "estimate_unit", "standard", "unit", "distribution", "sensitivity")
    row_keys_after = ("sensitivity_unit", "contribution", "share", "count", "effective_count")
    coverage_keys = ("rule", "reason", "exact_k", "true_probability")
    trial_keys = ("trials", "seed", "value", "u", "low", "high", "probability", "linear_holds", "verdict")
    return {
        "title": result.budget.title,
        **_picked(result, "symbol", "unit", "value", "u", "k", "U", "probability"),
        "dof": _finite(result.dof),
        "coverage": _picked(result.coverage, *coverage_keys),
        **_picked(result, "cmc", "floored", "statement"),
        "warnings": [*result.warnings, *(trials.warnings if trials else ())],
        "rows": [
            {**_picked(row, *row_keys, *row_keys_after), "dof": _finite(row.dof), "enabled": row.quantity.enabled}
            for row in result.rows
        ],
        "monte_carlo": _picked(trials, *trial_keys) if trials else None,
    }


def _picked(record: object, *keys: str) -> dict[str, object]:
    return {key: getattr(record, key) for key in keys}


def _print(result: Result, trials: MonteCarlo | None) -> None:
    if title := display.budget_title(result.budget):
        print(one_line(title))
    print(one_line(result.budget.model), end="\n\n")
    lines = [*(display.row_cells(row, result) for row in result.rows), display.result_cells(result)]
    header = [_(column.title) for column in display.COLUMNS]
    print_table(
        header, ([one_line(cells[column.key]) for column in display.COLUMNS] for cells in lines), text_columns=2
    )
    print("", *display.notes(result), result.statement, sep="\n")
    if trials:
        print("", _trials_line(trials, result), trials.verdict, sep="\n")
    for warning in (*result.warnings, *(trials.warnings if trials else ())):
        print(_("Warning: {warning}").format(warning=one_line(warning)))


def _trials_line(trials: MonteCarlo, result: Result) -> str:
    def shown(value: float) -> str:
        scale = min(trials.u, (trials.high - trials.low) / 2)
        return f"{format_decimal(round_result(value, scale)[0])} {result.unit}".strip()

    return _("Monte Carlo, {trials} trials, seed {seed}: {value}, u = {u}, {p} % between {low} and {high}.").format(
        trials=trials.trials,
        seed=trials.seed,
        value=shown(trials.value),
        u=f"{format_number(trials.u, digits=3)} {result.uncertainty_unit}".strip(),
        p=format_number(round(100 * trials.probability, 2)),
        low=shown(trials.low),
        high=shown(trials.high),
    )
