"""Software validation: published figures recomputed by this installation, and the report that a lab files."""

import csv
import math
import platform
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import partial
from importlib import import_module, metadata

from app import __version__
from app.reports._typeset import typeset
from budgets.errors import InputError
from budgets.guidelines.lab_note.published import Published, published_figures
from budgets.gum import evaluate
from budgets.numbers import format_decimal, format_number
from budgets.sensors import Its90, Subrange, standard_sensor
from budgets.templates import Expected, Template, expected_results, shipped_templates
from resources import resource_path
from resources.language import N_, _, current_language

__all__ = ["Case", "Figure", "Section", "validate", "validation_report", "verdict"]

_LIBRARIES = ("numpy", "scipy", "pint")
_MISPRINTS = (
    (
        N_("DKD-R 5-1 (2023), equations (8) and (10)"),
        N_("Reference minus reading, which is the correction."),
        N_("The deviation is reading minus reference, as in tables 3 and 5. The correction is its negative."),
    ),
    (
        N_("DKD-R 5-1 (2023), after table 5"),
        N_("0.185 Ω corresponds to 0.60 K."),
        N_("At 350 °C it corresponds to 0.53 K."),
    ),
    (
        N_("DKD-R 5-1 (2023), hysteresis"),
        N_("Example A.1 takes the whole measured difference as half-width; A.3, A.4 and table 7 take half."),
        N_("Each example is recomputed with the half-width that it prints."),
    ),
    (N_("DKD-R 5-1 (2003), table A.3"), N_("U = 33.6 mΩ."), N_("U = 2 × 18.0 mΩ = 36.0 mΩ.")),
    (
        N_("DKD-R 5-1 (2003), tables A.2 and A.5"),
        N_("9.32 mΩ is rounded up to 9.4 mΩ, but 12.4 µA down to 12 µA."),
        N_("U is rounded to the nearest two significant digits, unless the lab chooses to round up always."),
    ),
    (
        N_("DKD-R 5-4, example"),
        N_("k = 1.74, from a trapezoid of the two largest rows."),
        N_("The trapezoid rule gives 1.74. With all rows that covers 93.5 %; the exact factor for 95 % is 1.81."),
    ),
    (
        N_("DKD-R 5-5, annex A"),
        N_("A correction of 0.2 K."),
        N_("By the reference function 9586.2 µV + 1.8 µV is 1000.078 °C, so the correction is 0.28 K."),
    ),
    (
        N_("DKD-R 5-5, equations (5) and (6)"),
        N_("The term for the reference junction changes its sign."),
        N_("It is added, as derived in equations (4) and (5)."),
    ),
    (
        N_("Lab note, table 6"),
        N_("A resolution of 0.1, 1 and 10 mΩ; 16 mK over 24 h in R3; 10 mΩ/K and 3 mK/K in R2."),
        N_("Equation (21) gives 0.09, 0.9 and 9 mΩ; 16.6 mK; 8 mΩ/K and 2.1 mK/K."),
    ),
    (
        N_("Lab note, table 8"),
        N_("An excess noise of 0.00024 ppm to 0.024 ppm, by sensor and current."),
        N_("Equation (29) gives 0.024 ppm for all. The printed figures are the voltage in µV."),
    ),
    (
        N_("Lab note, table 11"),
        N_("Calibrated: 3.3, 31 and 300 mK (Pt100), 0.58, 3.3 and 31 mK (Pt1000). 34 mK at the Pt100's optimum."),
        N_("Equation (45) gives 4.1, 39 and 390 mK, and 0.59, 4.1 and 39 mK. Equation (42) gives 33.3 mK."),
    ),
)


@dataclass(frozen=True)
class Figure:
    """A computed number, what it should be, and how far from that it may lie."""

    name: str
    unit: str
    expected: float
    computed: float
    tolerance: float

    @property
    def passed(self) -> bool:
        """Whether it meets the criterion. NaN does not."""
        return abs(self.computed - self.expected) <= self.tolerance


@dataclass(frozen=True)
class Case:
    """One published example."""

    title: str
    printed: str
    """What the publication prints."""
    figures: tuple[Figure, ...] = ()
    problem: str = ""
    """Why it could not be computed."""

    @property
    def passed(self) -> bool:
        """Whether it was computed and all its figures meet their criteria."""
        return bool(self.figures) and all(figure.passed for figure in self.figures)


@dataclass(frozen=True)
class Section:
    """Cases that share a criterion."""

    title: str
    criterion: str
    cases: tuple[Case, ...]

    @property
    def passed(self) -> bool:
        """Whether there are cases and all of them passed."""
        return bool(self.cases) and all(case.passed for case in self.cases)


def validate() -> tuple[Section, ...]:
    """Recompute every published figure that ships with Icepoint."""
    return tuple(section() for section in _SECTIONS)


def verdict(sections: Sequence[Section]) -> str:
    """Return the outcome as a sentence."""
    cases = [case for section in sections for case in section.cases]
    if all(section.passed for section in sections):
        return _("Passed: all {count} cases meet their criteria.").format(count=len(cases))
    return _("FAILED: {failed} of {count} cases miss their criteria. Do not use this installation.").format(
        failed=sum(not case.passed for case in cases), count=len(cases)
    )


def validation_report(sections: Sequence[Section]) -> bytes:
    """Return the report as PDF/A."""
    return typeset(
        "validation",
        {
            "language": current_language(),
            "words": _words(),
            "passed": all(section.passed for section in sections),
            "verdict": verdict(sections),
            "facts": _facts(),
            "sections": [_section_data(section) for section in sections],
            "misprints": [[_(text) for text in misprint] for misprint in _MISPRINTS],
        },
    )


def _budget_examples() -> Section:
    criterion = _(
        "The value lies within 0.1 % of u of the expected value; u, k and U lie within 0.01 % of theirs. The expected "
        "figures are the guidelines' budgets recomputed without rounding by GTC, the GUM Tree Calculator of the "
        "Measurement Standards Laboratory of New Zealand."
    )
    templates = shipped_templates()
    expected = expected_results()
    cases = (
        _attempt(
            f"{template.source}: {template.title}",
            expected[template.path.name].printed,
            partial(_budget_figures, template, expected[template.path.name]),
        )
        for template in templates
    )
    return Section(_("Worked uncertainty budgets"), criterion, tuple(cases))


def _budget_figures(template: Template, expected: Expected) -> tuple[Figure, ...]:
    result = evaluate(template.read())
    if result.unit != expected.unit:
        raise InputError(
            _("the result is in {unit}, not in {expected}").format(unit=result.unit, expected=expected.unit)
        )
    value, u, k = expected.value, expected.u, expected.k
    return (
        Figure(_("Value"), result.unit, value, result.value, 1e-3 * u),
        Figure("u", result.uncertainty_unit, u, result.u, 1e-4 * u),
        Figure("k", "", k, result.k, 1e-4 * k),
        Figure("U", result.uncertainty_unit, k * u, result.U, 1e-4 * k * u),
    )


def _sensor_values() -> Section:
    criterion = _(
        "The signal at the tabulated temperature lies within half a unit of the table's last digit. The temperature "
        "computed back from the tabulated signal lies within the equivalent of that, plus 1 µK. At 0.01 °C the "
        "ITS-90's upper reference function is checked; the lower one gives 0.99999999 there by its own coefficients. "
        "The IEC, DIN and GOST values are those quoted in manufacturers' tables."
    )
    cases = (
        _attempt(
            _("{sensor} at {temperature} °C").format(
                sensor="ITS-90" if line["sensor"] == "its90" else standard_sensor(line["sensor"]).title,
                temperature=format_number(float(line["t_c"])),
            ),
            f"{line['source']}: {line['printed']}",
            partial(_sensor_figures, line["sensor"], float(line["t_c"]), Decimal(line["printed"])),
        )
        for line in csv.DictReader(resource_path("validation", "sensors.csv").read_text("utf-8").splitlines())
    )
    return Section(_("Sensor curves"), criterion, tuple(cases))


def _sensor_figures(name: str, t_c: float, printed: Decimal) -> tuple[Figure, ...]:
    is_ratio = name == "its90"
    sensor = Its90(r_tpw=1, subrange=(Subrange(number=1 if t_c < 0 else 6),)) if is_ratio else standard_sensor(name)
    signal, half_digit = float(printed), 0.5 * 10.0 ** int(printed.as_tuple().exponent)
    return (
        Figure(
            "W" if is_ratio else _("Signal"), "" if is_ratio else sensor.unit, signal, sensor.signal(t_c), half_digit
        ),
        Figure("t", "°C", t_c, sensor.temperature_c(signal), half_digit / abs(sensor.slope(t_c)) + 1e-6),
    )


def _lab_note() -> Section:
    criterion = _(
        "Each figure of the lab note on platinum sensors and multimeters lies within half a unit of its last "
        "significant digit. Those that the note's own formulas do not give are left out, and listed at the end."
    )
    rows: dict[str, list[Published]] = {}
    for figure in published_figures():
        if not figure.misprinted:
            rows.setdefault(_("Table {number}: {row}").format(number=figure.table, row=figure.row), []).append(figure)
    cases = (
        Case(
            title,
            "; ".join(f"{format_decimal(each.printed)} {each.unit}".strip() for each in own),
            tuple(Figure(each.name, each.unit, float(each.printed), each.computed, each.tolerance) for each in own),
        )
        for title, own in rows.items()
    )
    return Section(_("Meter matching and measurement planner"), criterion, tuple(cases))


# To validate more, add a function that returns a section.
_SECTIONS: tuple[Callable[[], Section], ...] = (_budget_examples, _sensor_values, _lab_note)


def _attempt(title: str, printed: str, figures: Callable[[], tuple[Figure, ...]]) -> Case:
    try:
        return Case(title, printed, figures())
    except (ValueError, ArithmeticError) as error:
        return Case(title, printed, problem=str(error))


def _facts() -> list[tuple[str, str]]:
    libraries = ", ".join(f"{name} {_version(name)}" for name in _LIBRARIES)
    return [
        (_("Software"), f"Icepoint {__version__}"),
        (_("Numerical libraries"), f"Python {platform.python_version()}, {libraries}"),
        (_("Computer"), f"{platform.node()}, {platform.system()} {platform.release()}, {platform.machine()}"),
        (_("Date"), datetime.now().astimezone().isoformat(" ", "minutes")),
    ]


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:  # a bundle keeps the library without its metadata
        return str(import_module(library).__version__)


def _section_data(section: Section) -> dict[str, object]:
    cases = [
        {**vars(case), "passed": case.passed, "figures": [_figure_data(figure) for figure in case.figures]}
        for case in section.cases
    ]
    tally = _("{passed} of {count} passed").format(passed=sum(case.passed for case in section.cases), count=len(cases))
    return {"title": section.title, "criterion": section.criterion, "tally": tally, "cases": cases}


def _figure_data(figure: Figure) -> dict[str, object]:
    decimals = max(0, 1 - math.floor(math.log10(figure.tolerance))) if figure.tolerance else None
    numbers = (figure.expected, figure.computed, figure.computed - figure.expected, figure.tolerance)
    return {
        "name": figure.name,
        "unit": figure.unit,
        "numbers": [format_number(number, decimals=decimals).replace("-", "−") for number in numbers],
        "passed": figure.passed,
    }


def _words() -> dict[str, object]:
    return {
        "title": _("Software validation report"),
        "scope": _(
            "This installation recomputed the published examples listed below, with the same code that evaluates a "
            "calibration. The report covers these calculations. It does not cover instruments, their connections, or "
            "the lab's own inputs. Repeat it after each update."
        ),
        "criteria": _("Criteria"),
        "columns": [
            _("Case, and what is printed"),
            _("Figure"),
            _("Expected"),
            _("Computed"),
            _("Difference"),
            _("Allowed"),
            _("Unit"),
            _("Outcome"),
        ],
        "passed": _("passed"),
        "failed": _("FAILED"),
        "misprints": _("Where the guidelines slip or disagree"),
        "misprints_note": _("Icepoint computes these correctly and does not follow the print."),
        "misprint_columns": [_("Place"), _("Printed"), "Icepoint"],
        "approval": _("Review and release"),
        "remarks": _("Remarks"),
        "roles": [_("Carried out by"), _("Released for use by")],
        "signing": [_("Name"), _("Date"), _("Signature")],
        "page": _("Page {page} of {pages}"),
    }
