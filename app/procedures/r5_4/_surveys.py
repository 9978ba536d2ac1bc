"""What the surveys of a block have in common: each gives one row of the budget, measured or typed in."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, NamedTuple

from pydantic import Field

from app.procedures.findings import Finding, Note
from app.procedures.job import Inputs
from app.procedures.job_data import JobData
from app.procedures.measurements import Attempt
from app.procedures.r5_4._set_up import set_up_of
from app.procedures.steps import Step
from app.procedures.tasks import Task
from app.procedures.wording import celsius, in_mk, kelvin
from budgets.errors import InputError
from budgets.exhibits import Column, Exhibit, Table
from budgets.fields import Ask, Record
from budgets.guidelines import r5_1
from budgets.guidelines.rows import rectangular_row
from budgets.gum import Origin, Quantity
from resources.language import N_, _

__all__ = ["LINES", "Effect", "Figure", "Line", "Survey", "difference_k", "is_measured"]


class Line(Record):
    """A figure that was found elsewhere."""

    t_c: Annotated[float | None, Field(gt=-273.15), Ask(N_("Temperature"), "°C")] = None
    value_k: Annotated[float | None, Field(ge=0), Ask(N_("Half-width ±"), "K", "mK")] = None

    @staticmethod
    def half_width_k(value_k: float) -> float:
        """Return the half-width that a typed value stands for."""
        return value_k


LINES = Ask(N_("Figures"), hint=N_("At least at the lowest and the highest point."), when=lambda survey: survey.typed)


class Survey(Inputs):
    """How a figure is obtained."""

    typed: Annotated[bool, Ask(N_("Type the figures in instead of measuring"))] = False
    source: Annotated[
        str,
        Ask(N_("Source"), hint=N_("Where they come from. The certificate says so."), when=lambda survey: survey.typed),
    ] = ""
    lines: Annotated[tuple[Line, ...], LINES] = ()


def is_measured(survey: Survey) -> bool:
    """Tell whether the settings of a measurement apply."""
    return not survey.typed


class Figure(NamedTuple):
    """What a survey gives at one temperature."""

    half_width_k: float
    apart_k: float
    """What holds between two thermometers in the block, as DKD-R 5-1 needs it."""
    note: str
    doubt: str = ""
    """A sentence on why the measurement may not be sound."""


def difference_k(data: JobData, task: Task) -> float:
    """Return the second thermometer minus the standard, or the standard minus the set-point where it is alone."""
    means_c = [data.readings(task, channel.key).mean_c for channel in task.channels]
    return means_c[1] - means_c[0] if len(means_c) > 1 else means_c[0] - (task.setpoint_c or 0.0)


@dataclass(frozen=True, kw_only=True)
class Effect:
    """One property of the block. Its name is marked with ``N_``."""

    key: str
    symbol: str
    name: str
    inputs: type[Survey]
    tasks: Callable[[JobData, float], Sequence[Task]]
    """What has to be measured for its figure at a temperature."""
    evaluate: Callable[[JobData, float], Figure]
    method: Callable[[JobData], str]
    """How it was measured, for the certificate."""
    absent: Callable[[JobData], str] = lambda data: ""
    """Why this block has no such effect, if it has none."""
    temperatures_c: Callable[[JobData], Sequence[float]] = lambda data: set_up_of(data).surveyed_c
    exhibits: Callable[[JobData], Sequence[Exhibit]] = lambda data: ()

    def measured_at_c(self, data: JobData) -> Sequence[float]:
        """Return the temperatures at which this job is to measure it."""
        return () if data.job.inputs(self.inputs).typed or self.absent(data) else self.temperatures_c(data)

    def finished_c(self, data: JobData) -> list[float]:
        """Return those at which it has been."""
        planned_c = self.measured_at_c(data)
        return [t_c for t_c in planned_c if all(data.measured(task.key) for task in self.tasks(data, t_c))]

    def is_waiting(self, data: JobData) -> bool:
        """Tell whether measurements are still to be taken."""
        return len(self.finished_c(data)) < len(self.measured_at_c(data))

    def figures(self, data: JobData) -> dict[float, Figure]:
        """Return what is known so far, by rising temperature."""

        def work() -> dict[float, Figure]:
            if data.job.inputs(self.inputs).typed and not self.absent(data):
                return self._typed(data.job.inputs(self.inputs))
            return {t_c: self.evaluate(data, t_c) for t_c in self.finished_c(data)}

        return data.once(("figures", self.key), work)

    def figure_at(self, data: JobData, t_c: float) -> Figure:
        """Return the figure that holds at a temperature: between two, the worse one."""
        if reason := self.absent(data):
            return Figure(0.0, 0.0, reason)
        figures = self.figures(data)
        half_k = r5_1.worst_neighbour([(at_c, each.half_width_k) for at_c, each in figures.items()], t_c)
        apart_k = r5_1.worst_neighbour([(at_c, each.apart_k) for at_c, each in figures.items()], t_c)
        if half_k is None or apart_k is None:
            text = _("There is no figure for {temperature}. It takes one there, or one below and one above it.")
            raise InputError(f"{_(self.name)}: {text.format(temperature=celsius(t_c))}")
        from_c = min((at_c for at_c in figures if figures[at_c].half_width_k == half_k), key=lambda at: abs(at - t_c))
        note = figures[from_c].note
        if from_c != t_c:
            note = _("The figure for {temperature}. {note}").format(temperature=celsius(from_c), note=note)
        return Figure(half_k, apart_k, note)

    def row(self, data: JobData, t_c: float) -> Quantity:
        """Return its row of the budget."""
        figure = self.figure_at(data, t_c)
        origin: Origin = "measured" if self.measured_at_c(data) else "entered"
        return rectangular_row(self.symbol, _(self.name), figure.half_width_k, "K", origin, figure.note)

    def step(self, title: str, clause: str, guidance: str) -> Step:
        """Return its page of the wizard."""
        return Step(
            key=self.key,
            title=title,
            clause=clause,
            guidance=guidance,
            inputs=(self.inputs,),
            check=lambda data: list(self._check(data)),
            exhibits=self._exhibits,
            notes=self._notes,
        )

    def _typed(self, survey: Survey) -> dict[float, Figure]:
        figures = {}
        note = _("Typed in: {source}").format(source=survey.source.strip() or "–")
        for number, line in enumerate(survey.lines, 1):
            if line.t_c is None or line.value_k is None:
                text = _("Line {number} needs a temperature and a figure.").format(number=number)
                raise InputError(f"{_(self.name)}: {text}")
            if line.t_c in figures:
                raise InputError(f"{_(self.name)}: {_('{point} is listed twice.').format(point=celsius(line.t_c))}")
            figures[line.t_c] = Figure(line.half_width_k(line.value_k), line.value_k, note)
        return dict(sorted(figures.items()))

    def _set_aside(self, data: JobData) -> list[Attempt]:
        """Return what was measured for it and is no longer asked for. A series repeats points of its own accord."""
        if self.key == "falling" and self.measured_at_c(data):
            return []
        wanted = {task.key for t_c in self.measured_at_c(data) for task in self.tasks(data, t_c)}
        prefix = f"{self.key}/{set_up_of(data).block.uid}/"
        own = (each for each in data.attempts if each.task.startswith(prefix) and each.task not in wanted)
        return [each for each in own if each is data.measured(each.task)]

    def _set_aside_findings(self, data: JobData) -> Iterator[Finding]:
        if not (unused := self._set_aside(data)):
            return
        titles = "; ".join(dict.fromkeys(each.title for each in unused))
        yield Finding("warning", _("These measurements were taken, but are not used: {tasks}.").format(tasks=titles))
        survey, points_c = data.job.inputs(self.inputs), set_up_of(data).points_c
        if not survey.typed:
            return
        try:
            measured = self.figures(data.with_job(data.job.with_inputs(survey.changed(typed=False))))
        except InputError:
            return
        text = _("{point}: ±{found} was measured, more than the typed figure. Use the measurement, or take it again.")
        for t_c, figure in measured.items():
            is_used = points_c[0] <= t_c <= points_c[-1]
            if is_used and 0.99 * figure.half_width_k > self.figure_at(data, t_c).half_width_k:
                yield Finding("open", text.format(point=celsius(t_c), found=kelvin(figure.half_width_k)))

    def _check(self, data: JobData) -> Iterator[Finding]:
        survey, points_c = data.job.inputs(self.inputs), set_up_of(data).points_c
        yield from self._set_aside_findings(data)
        if reason := self.absent(data):
            yield Finding("good", reason)
            return
        if survey.typed and not survey.source.strip():
            yield Finding("open", _("Say where the typed figures come from."))
        for t_c, figure in self.figures(data).items():
            if figure.doubt:
                yield Finding("warning", f"{celsius(t_c)}: {figure.doubt}")
        if not self.is_waiting(data):
            worst_k = max(self.figure_at(data, t_c).half_width_k for t_c in points_c)
            text = _("{effect}: within ±{figure} at all points.")
            yield Finding("good", text.format(effect=_(self.name), figure=kelvin(worst_k)))

    def _exhibits(self, data: JobData) -> list[Exhibit]:
        rows = tuple((celsius(t_c), in_mk(each.half_width_k)) for t_c, each in self.figures(data).items())
        table = Table(_("What enters the budgets"), (Column(_("Temperature")), Column(_("Half-width ±"), "mK")), rows)
        return [*self.exhibits(data), *([table] if rows else [])]

    def _notes(self, data: JobData, block: object) -> list[Note]:
        survey, text = data.job.inputs(self.inputs), self.absent(data)
        if not self.measured_at_c(data) and self._set_aside(data):
            text = text or _("The figures come from: {source}").format(source=survey.source)
            text = " ".join((_("Measurements were taken, but are not used."), text))
        elif not text and survey.typed:
            text = _("Not measured in this calibration. The figures come from: {source}").format(source=survey.source)
        elif not text:
            tasks = (task for t_c in self.measured_at_c(data) for task in self.tasks(data, t_c))
            temperatures = "; ".join(dict.fromkeys(celsius(task.setpoint_c or 0.0) for task in tasks))
            text = " ".join((_("Measured at {temperatures}.").format(temperatures=temperatures), self.method(data)))
        return [Note(_(self.name), text)]
