"""What one certificate says, in the language that is spoken. The PDF and the digital certificate both show this."""

import datetime
from dataclasses import dataclass
from functools import cached_property

from app.procedures.equipment import Equipment, FixedPointCell, Meter, Thermostat
from app.procedures.evaluation import calibration_of
from app.procedures.findings import Note
from app.procedures.fitness import departures
from app.procedures.issue import CertificateInputs, Issue
from app.procedures.items import Device
from app.procedures.job_data import JobData
from app.procedures.results import Calibration
from app.reports._coverage_text import uncertainty_statement
from app.reports.letterhead import lab_text
from budgets.errors import InputError
from budgets.numbers import format_number
from resources.language import _

__all__ = ["Content", "banner", "traceability"]


@dataclass(frozen=True)
class Content:
    """Without an issue it is a draft."""

    data: JobData
    device: Device
    issue: Issue | None

    @property
    def calibration(self) -> Calibration:
        return calibration_of(self.data, self.device)

    @cached_property
    def inputs(self) -> CertificateInputs:
        return self.data.job.inputs(CertificateInputs)

    @cached_property
    def period(self) -> tuple[datetime.date, datetime.date] | None:
        """The first and last day of measuring, in local time."""
        try:
            attempts = [self.data.measured(task.key) for task in self.data.plan if task.serves(self.device.uid)]
        except InputError:
            return None
        days = [datetime.date.fromtimestamp(time_s) for each in attempts if each for time_s in each.average or ()]
        return (min(days), max(days)) if days else None

    @cached_property
    def equipment(self) -> list[Equipment]:
        return [item for item in self.data.job.bench.equipment if item.uid in self.calibration.equipment]

    @property
    def marks(self) -> list[str]:
        """The words that stand across every page."""
        return [*([_("SIMULATED")] if self.data.simulated else []), *([] if self.issue else [_("DRAFT")])]

    @property
    def notices(self) -> list[str]:
        """What must be read before all else."""
        notices = []
        if self.data.simulated:
            notices.append(_("The readings come from a simulator. No real item was calibrated."))
        if self.issue is None:
            notices.append(_("This is a draft. It has no number and is not valid as a certificate."))
        elif self.issue.replaces:
            text = _("This certificate replaces certificate {number}. Reason: {reason}")
            notices.append(text.format(number=self.issue.replaces, reason=self.issue.reason))
        return notices

    @property
    def condition(self) -> str:
        if self.device.condition == "faulty":
            return _("Damaged or incomplete: {faults}").format(faults=self.device.faults)
        return _("Complete and undamaged") if self.device.condition else ""

    @property
    def method(self) -> list[Note]:
        return [
            Note(_("Method"), _(self.data.procedure.method)),
            Note(_("Departures from the method"), departures(self.data) or _("None")),
            Note(_("Temperature scale"), _("International Temperature Scale of 1990 (ITS-90)")),
        ]

    @property
    def ambient(self) -> tuple[Note, Note]:
        """Temperature and humidity. What was not entered has no text."""
        order = self.data.job.order
        return (
            Note(_("Room temperature"), _with_swing(order.ambient_c, "°C", order.ambient_swing_k, "K")),
            Note(_("Relative humidity"), _with_swing(order.humidity_percent, "%", order.humidity_swing_percent, "%")),
        )

    @property
    def uncertainty(self) -> Note:
        points, lines = self.calibration.points, [uncertainty_statement(self.calibration.cases)]
        if points:
            lines.append(_("Each figure is rounded on its own, so a row may not add up in its last digit."))
        if any(point.assessment for point in points):
            lines[-1] += " " + _("The verdicts rest on the unrounded figures.")
        return Note(_("Uncertainty"), "\n".join(lines))

    @property
    def closing(self) -> list[Note]:
        notes = [
            Note(_("Validity"), lab_text(self.data.job.lab, "validity")),
            Note(_("Remarks"), self.inputs.remarks.strip()),
        ]
        return [note for note in notes if note.text]

    @property
    def recalibration(self) -> Note | None:
        if (day := self.inputs.recalibrate_by) is None:
            return None
        return Note(_("Recalibration"), _("Due by {date}, as agreed with the customer.").format(date=day))

    @cached_property
    def missing(self) -> list[str]:
        """What keeps it from being issued."""
        lab, order = self.data.job.lab, self.data.job.order
        found = [finding.text for finding in self.calibration.findings if finding.unfinished]
        if not (found or self.calibration.results):
            found.append(_("There are no results yet."))
        if not (lab.name.strip() and lab.address.strip()):
            found.append(_("Enter the name and address of the laboratory."))
        if not order.customer_address.strip():
            found.append(_("Enter the customer's address."))
        if self.period and order.received_on and order.received_on > self.period[0]:
            found.append(_("The date of receipt lies after the first measurement."))
        if self.period and self.data.used_logs and not self.data.simulated and self.period[1] > datetime.date.today():
            found.append(_("The measurements are dated in the future. Check the log's dates and its clock offset."))
        if self.period and self.inputs.recalibrate_by and self.inputs.recalibrate_by <= self.period[1]:
            found.append(_("The date for recalibration must lie after the last measurement."))
        found += (
            _("{item}: enter its certificate number and who calibrated it.").format(item=item.label)
            for item in self.equipment
            if traceability(item) is None
        )
        found += (
            _("{item}: enter when it was calibrated, so that its due date can be checked.").format(item=item.label)
            for item in self.equipment
            if item.certificate.strip() and not (item.calibrated_on or item.due_on or isinstance(item, Thermostat))
        )
        return found


def banner(data: JobData) -> str:
    """Return the word that marks all files of a simulated job, or nothing."""
    return _("SIMULATED") if data.simulated else ""


def traceability(item: Equipment) -> str | None:
    """Say where a piece of equipment has its values from; None if that must be known and is not."""
    parts = []
    if item.certificate.strip() and item.calibrated_by.strip():
        parts.append(_("Certificate {number} by {body}").format(number=item.certificate, body=item.calibrated_by))
    if isinstance(item, Meter) and item.matching and item.matching.matched_to:
        parts.append(_("Matched to {meter}").format(meter=item.matching.matched_to))
    if parts:
        return "\n".join(parts)
    if isinstance(item, FixedPointCell) and item.point == "ice":
        return _("Realised in the laboratory")
    return _("An aid, not a standard") if isinstance(item, Thermostat) else None


def _with_swing(value: float | None, unit: str, swing: float | None, swing_unit: str) -> str:
    if value is None:
        return ""
    return f"{format_number(value)} {unit}" + (f" ± {format_number(swing)} {swing_unit}" if swing else "")
