"""What hand edits to the budgets do to a certificate."""

import math
from collections.abc import Iterator

from app.procedures.findings import Finding, Note
from app.procedures.results import Calibration
from budgets.gum import Result, evaluate
from resources.language import _

__all__ = ["coverage_findings", "lowered_notes", "model_notes", "overwritten_notes"]


def coverage_findings(calibration: Calibration) -> Iterator[Finding]:
    """The certificate states a fixed k with a normal distribution, so a typed probability must be that one's."""
    text = _("{point}: this coverage factor does not give this probability. Change one of them in the budget.")
    for case in calibration.cases:
        result = case.result
        normal = math.erf(result.k / math.sqrt(2))
        is_typed = result.coverage.rule == "fixed" and result.budget.probability
        if is_typed and abs(result.probability - normal) > 0.2 * (1 - result.probability):
            yield Finding("open", text.format(point=case.title))


def lowered_notes(calibration: Calibration) -> list[Note]:
    """The steps' notes say what U includes and what is corrected for, which a hand edit can make untrue."""
    places: dict[str, list[str]] = {}
    for case in calibration.cases:
        if case.result.budget != case.generated:
            now = {row.symbol: abs(row.contribution) for row in case.result.rows}
            chained = {row.symbol for row in case.result.rows if row.source and row.quantity.enabled}
            for row in evaluate(case.generated).rows:
                is_quoted = row.quantity.origin != "register" and row.symbol not in chained
                if is_quoted and now.get(row.symbol, 0.0) < 0.99 * abs(row.contribution):
                    places.setdefault(row.quantity.name or row.symbol, []).append(case.title)
    text = _("The contribution “{name}” was lowered or taken out by hand. This applies to: {results}.")
    return [Note(_("Budget"), text.format(name=name, results="; ".join(own))) for name, own in places.items()]


def model_notes(calibration: Calibration) -> list[Note]:
    """The stated reading is worked back from the result, so another model can move it."""
    moved = [
        case.title
        for case in calibration.cases
        if case.result.budget.model != case.generated.model
        and abs(case.result.value - evaluate(case.generated).value) > 0.01 * case.result.u
    ]
    text = _("The model was changed by hand, and the edits have moved the result. This applies to: {results}.")
    return [Note(_("Budget"), text.format(results="; ".join(moved)))] if moved else []


def overwritten_notes(calibration: Calibration) -> list[Note]:
    """A value that was typed over a measured one must not pass for a reading."""
    places: dict[str, list[str]] = {}
    for case in calibration.cases:
        if case.result.budget != case.generated:
            for name in _overwritten(evaluate(case.generated), case.result):
                places.setdefault(name, []).append(case.title)
    text = _("The measured value “{name}” was changed by hand. This applies to: {results}.")
    return [Note(_("Budget"), text.format(name=name, results="; ".join(own))) for name, own in places.items()]


def _overwritten(generated: Result, edited: Result) -> Iterator[str]:
    now = {row.symbol: row for row in (*edited.rows, *edited.constants)}
    for row in generated.rows:
        if row.quantity.origin == "measured" and (other := now.get(row.symbol)):
            if row.source and other.source:
                yield from _overwritten(row.source, other.source)
            elif (row.estimate, row.estimate_unit) != (other.estimate, other.estimate_unit):
                yield row.quantity.name or row.symbol
