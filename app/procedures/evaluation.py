"""Evaluating a job: the verdict on each step, and each device's results."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from app.procedures._bench_check import bench_findings, set_point_findings
from app.procedures._edit_check import coverage_findings, lowered_notes, model_notes, overwritten_notes
from app.procedures._log_check import log_findings, log_notes
from app.procedures.findings import Finding, Note
from app.procedures.fitness import fitness_findings, fitness_notes
from app.procedures.items import Device
from app.procedures.job_data import JobData
from app.procedures.results import Calibration
from app.procedures.steps import Step
from app.procedures.tasks import Task
from budgets.errors import InputError
from resources.language import _, ngettext

__all__ = ["StepState", "calibration_of", "obstacles", "step_state"]


@dataclass(frozen=True)
class StepState:
    """Where a step stands."""

    step: Step
    findings: tuple[Finding, ...]
    tasks: tuple[Task, ...]
    measured: int
    skipped: bool

    @property
    def status(self) -> Literal["done", "skipped", "warning", "open"]:
        """One word for the list of steps."""
        if any(finding.unfinished for finding in self.findings):
            return "open"
        if self.skipped:
            return "skipped"
        return "warning" if any(finding.level == "warning" for finding in self.findings) else "done"


def step_state(data: JobData, step: Step) -> StepState:
    """Check a step."""
    return data.once(("state", step.key), lambda: _step_state(data, step))


def obstacles(data: JobData) -> list[Finding]:
    """Return what keeps a run from starting."""
    steps = [step for step in data.procedure.steps_of(data.job) if step.page not in ("budget", "certificate")]
    found = [finding for step in steps for finding in step_state(data, step).findings if finding.level == "stop"]
    try:
        data.plan  # noqa: B018 - raises if there is none
    except InputError as error:
        found = found or [Finding("stop", str(error))]
    return list(dict.fromkeys(found))


def calibration_of(data: JobData, device: Device) -> Calibration:
    """Evaluate one device. Its findings hold all that is still open for its certificate, from any step."""
    return data.once(("calibration", device.uid), lambda: _calibration(data, device))


def _step_state(data: JobData, step: Step) -> StepState:
    if step.key in data.job.skipped:
        return StepState(step, (_skip_finding(data, step),), (), 0, True)
    findings = [*bench_findings(data), *fitness_findings(data)] if step.page == "bench" else []
    try:
        findings += step.check(data)
    except InputError as error:
        findings.append(Finding("open", str(error)))
    try:
        tasks = tuple(task for task in data.plan if task.step == step.key)
    except InputError:
        tasks = ()  # the step that is at fault says why, and `obstacles` does if none does
    findings += () if data.from_files else set_point_findings(data.job, tasks)
    findings += (finding for task in tasks for finding in log_findings(data, task))
    findings += _task_findings(data, tasks)
    findings += _discard_findings(data, tasks)
    findings += _rewiring_findings(data, tasks)
    measured = sum(data.measured(task.key) is not None for task in tasks)
    return StepState(step, tuple(dict.fromkeys(findings)), tasks, measured, False)


def _skip_finding(data: JobData, step: Step) -> Finding:
    if not data.job.skipped[step.key].strip() and (not step.default or _was_begun(data, step)):
        return Finding("open", _("Give the reason for leaving this step out."))
    return Finding("note", _skip_text(data, step))


def _skip_text(data: JobData, step: Step) -> str:
    reason = data.job.skipped[step.key].strip()
    fact = _("Measurements were taken, but are not used.") if _was_begun(data, step) else _("Not carried out.")
    parts = (fact, _(step.default), reason and _("Reason: {reason}").format(reason=reason))
    return " ".join(filter(None, parts))


def _was_begun(data: JobData, step: Step) -> bool:
    """Tell whether anything was measured for a step that is now left out."""

    def work() -> bool:
        skipped = {key: reason for key, reason in data.job.skipped.items() if key != step.key}
        try:
            if not data.has_unused_measurements:
                return False
            plan = data.with_job(data.job.changed(skipped=skipped)).plan
        except InputError:
            return False
        return any(task.step == step.key and data.measured(task.key) for task in plan)

    return data.once(("begun", step.key), work)


def _task_findings(data: JobData, tasks: Sequence[Task]) -> list[Finding]:
    lacking = [task for task in tasks if not data.measured(task.key)]
    findings = [
        Finding("open", _("{task} was skipped: {reason}").format(task=task.title, reason=attempt.note))
        for task in lacking
        if (attempt := data.given_up(task.key))
    ]
    if waiting := len(lacking) - len(findings):
        text = ngettext(
            "{count} measurement is still to be taken.", "{count} measurements are still to be taken.", waiting
        )
        if data.from_files:
            text = ngettext(
                "{count} measurement has no span in the log yet.",
                "{count} measurements have no span in the log yet.",
                waiting,
            )
        findings.append(Finding("open", text.format(count=waiting)))
    return findings


def _discard_findings(data: JobData, tasks: Sequence[Task]) -> list[Finding]:
    """A jump that stays lets the gate open again, on a wrong value. Only a person can tell."""
    text = _("{task}: an average was discarded ({reason}). Check that the cause had gone before the next one.")
    return [
        Finding("warning", text.format(task=task.title, reason=span.discarded))
        for task in tasks
        if (attempt := data.measured(task.key))
        for span in attempt.spans
        if span.disturbed
    ]


def _rewiring_findings(data: JobData, tasks: Sequence[Task]) -> list[Finding]:
    """A probe may have gone to a spare input. But if a wrong entry was put right, the readings are another's."""
    text = _("{channel} was measured on input {then}, and is now on {now}. If that entry was wrong, measure it again.")
    return [
        Finding("warning", text.format(channel=channel.name, then=then, now=channel.input))
        for task in tasks
        if (attempt := data.measured(task.key))
        for channel in task.channels
        if channel.by == "interface"
        and (then := attempt.wiring.get(channel.key, ("", ""))[1]) not in ("", channel.input)
    ]


def _calibration(data: JobData, device: Device) -> Calibration:
    try:
        calibration = data.procedure.calibration(data, device)
    except InputError as error:
        calibration = Calibration(device=device, findings=(Finding("open", str(error)),))
    conditions, findings = [*calibration.conditions, *fitness_notes(data)], list(calibration.findings)
    for step in data.procedure.steps_of(data.job):
        findings += (
            finding._replace(text=f"{_(step.title)}: {finding.text}")
            for finding in _own_findings(data, step_state(data, step), device)
            if finding.level not in ("good", "note")
        )
        if step.key in data.job.skipped:
            conditions.append(Note(_(step.title), _skip_text(data, step)))
        try:
            conditions += step.notes(data, device)
        except InputError as error:
            findings.append(Finding("open", f"{_(step.title)}: {error}"))
    states = (step_state(data, step) for step in data.procedure.steps_of(data.job))
    tasks = [task for state in states for task in state.tasks if task.serves(device.uid)]
    conditions += log_notes(data, device, tasks)
    by_hand = [task.title for task in tasks if (attempt := data.measured(task.key)) and attempt.opened_by == "hand"]
    if calibration.points and by_hand:
        text = _("The technician, not the stability gate, started the averaging for: {tasks}.")
        named = _("all measurements") if len(by_hand) == len(tasks) else "; ".join(by_hand)
        conditions.append(Note(_("Stability"), text.format(tasks=named)))
    findings += (
        Finding("warning", f"{case.title}: {warning}") for case in calibration.cases for warning in case.result.warnings
    )
    findings += coverage_findings(calibration)
    with_steps = _with_steps(calibration)
    statements = (
        *calibration.statements,
        *lowered_notes(with_steps),
        *model_notes(with_steps),
        *overwritten_notes(calibration),
        *_scope_notes(data, calibration),
    )
    return replace(
        calibration, conditions=_merged(conditions), statements=statements, findings=tuple(dict.fromkeys(findings))
    )


def _with_steps(calibration: Calibration) -> Calibration:
    """Count a chained step that was edited, such as the reference temperature, as one more budget of its point."""
    steps = []
    for case in calibration.cases:
        generated = {row.symbol: row.budget for row in case.generated.quantities}
        for row in case.result.rows:
            if row.source and (step := generated.get(row.symbol)) and step != row.source.budget:
                title = f"{case.title} ({row.quantity.name or row.symbol})"
                steps.append(replace(case, title=title, generated=step, result=row.source))
    return replace(calibration, further_cases=(*calibration.further_cases, *steps))


def _own_findings(data: JobData, state: StepState, device: Device) -> list[Finding]:
    """A measurement that only other devices need does not hold this one's certificate up."""
    findings = [finding for finding in state.findings if finding.device in ("", device.uid)]
    if state.measured == len(state.tasks):
        return findings
    of_all = data.once(("lacking", state.step.key), lambda: _task_findings(data, state.tasks))
    own = _task_findings(data, [task for task in state.tasks if task.serves(device.uid)])
    return [*(finding for finding in findings if finding not in of_all), *own]


def _scope_notes(data: JobData, calibration: Calibration) -> list[Note]:
    """A certificate that names an accreditation must mark the results that it does not cover."""
    lab = data.job.lab
    if not (lab.accreditation.strip() and lab.capabilities):
        return []
    outside = [point for point in calibration.points if not lab.least_expanded_k(data.job.procedure, point.nominal_c)]
    text = _("These results lie outside the laboratory's accredited scope: {results}.")
    results = "; ".join(point.case.title for point in outside)
    return [Note(_("Accreditation"), text.format(results=results))] if outside else []


def _merged(notes: Sequence[Note]) -> tuple[Note, ...]:
    """Join the notes on one topic."""
    texts: dict[str, list[str]] = {}
    for note in notes:
        texts.setdefault(note.topic, []).append(note.text)
    return tuple(Note(topic, " ".join(dict.fromkeys(parts))) for topic, parts in texts.items())
