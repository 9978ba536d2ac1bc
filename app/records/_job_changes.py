"""What differs between two states of a job, in the words of its steps and budgets."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from app.procedures.budget_edits import BudgetEdit
from app.procedures.catalogue import procedure_named
from app.procedures.evaluation import calibration_of
from app.procedures.issue import CertificateInputs
from app.procedures.job import Inputs, Job, RunSettings
from app.procedures.job_data import JobData
from app.records._changes import Change, Place, changes, word
from budgets.errors import InputError
from budgets.gum import Budget
from resources.language import N_

__all__ = ["inputs_of", "job_changes"]

_APART: dict[str, Any] = {"answers": {}, "skipped": {}, "edits": ()}
_WIRING = (word("Bench"), word("Channels"))


def inputs_of(job: Job) -> dict[str, tuple[type[Inputs], str]]:
    """Return each kind of inputs that a job may hold with the title of its step, by its key."""
    kinds: list[tuple[type[Inputs] | None, str]] = [
        (RunSettings, N_("Averaging and stability")),
        (CertificateInputs, N_("Certificate")),
    ]
    for step in procedure_named(job.procedure).steps:
        kinds += ((kind, step.title) for kind in (*step.inputs, step.device_inputs))
    return {kind.key: (kind, title) for kind, title in kinds if kind}


def job_changes(old: Job | None, new: Job, data: Callable[[], JobData]) -> Iterator[Change]:
    """Yield the changes. ``data`` is asked for only where a budget was edited."""
    old = old or Job(uid=new.uid, procedure=new.procedure, lab=new.lab).model_copy(update={"procedure": ""})
    names = {uid: item.label for uid, item in (old.items | new.items).items()}
    found = changes(old.model_copy(update=_APART), new.model_copy(update=_APART), (), names)
    yield from found if old.bench.wiring == new.bench.wiring else _with_channel_names(found, old, new)
    if old.answers != new.answers:
        yield from _answer_changes(old, new, names)
    if old.skipped != new.skipped:
        yield from _skip_changes(old, new)
    if old.edits != new.edits:
        in_budgets = list(_budget_changes(old, new, data())) if old.procedure else []
        yield from in_budgets or changes(old.edits, new.edits, (word(N_("Budget")),), names)


def _with_channel_names(found: Iterable[Change], *jobs: Job) -> Iterator[Change]:
    """Name the channels that are no whole item, such as one sensor of a pair."""
    names: dict[str, str] = {}
    for job in jobs:
        with contextlib.suppress(InputError):
            names |= {channel.key: channel.name for channel in procedure_named(job.procedure).channels(job)}
    for change in found:
        if change.place[:2] == _WIRING and isinstance(key := change.place[2], str):
            yield change._replace(place=(*_WIRING, names.get(key, key), *change.place[3:]))
        else:
            yield change


def _answer_changes(old: Job, new: Job, names: dict[str, str]) -> Iterator[Change]:
    kinds = inputs_of(new)
    for key in old.answers | new.answers:
        before: Any = old.answers.get(key, {})
        after: Any = new.answers.get(key, {})
        if before == after:
            continue
        name, *devices = key.split("/")
        place: Place = (name,)
        with contextlib.suppress(KeyError, InputError):
            kind, title = kinds[name]
            before, after, place = kind.checked(before), kind.checked(after), (word(title),)
        yield from changes(before, after, (*place, *(names.get(uid, uid) for uid in devices)), names)


def _skip_changes(old: Job, new: Job) -> Iterator[Change]:
    titles = {step.key: word(step.title) for step in procedure_named(new.procedure).steps}
    for key in old.skipped | new.skipped:
        if old.skipped.get(key) != new.skipped.get(key):
            before, after = (job.skipped.get(key) or key in job.skipped for job in (old, new))
            yield Change((titles.get(key, key), word(N_("Left out"))), before, after)


def _budget_changes(old: Job, new: Job, data: JobData) -> Iterator[Change]:
    """An edit holds only the new values. The old ones are found in the first budget that it changes."""
    states = data.with_job(new.model_copy(update={"edits": old.edits})), data.with_job(new)
    differing = (edit for edit in (*old.edits, *new.edits) if (edit in old.edits) != (edit in new.edits))
    for edit in {(edit.device, edit.case, edit.step): edit for edit in differing}.values():
        yield from next(filter(None, _in_each_budget(edit, *states)), [])


def _in_each_budget(edit: BudgetEdit, old: JobData, new: JobData) -> Iterator[list[Change]]:
    for device in (device for device in new.job.devices if edit.device in ("", device.uid)):
        befores = {case.key: case.result.budget for case in calibration_of(old, device).cases}
        for case in calibration_of(new, device).cases:
            if case.key in befores and edit.reaches(device.uid, case.key):
                place = (
                    word(N_("Budget")),
                    device.label if edit.device else word(N_("all devices")),
                    case.title if edit.case else word(N_("all points")),
                )
                pair = (_step(budget, edit.step) for budget in (befores[case.key], case.result.budget))
                found = changes(next(pair), next(pair), place)
                yield [change for change in found if change.place[-1] != "origin"]


def _step(budget: Budget, symbol: str) -> Budget | None:
    """Return the step of a chain that has a result, without the steps before it."""
    if budget.model.partition("=")[0].strip() == symbol:
        rows = tuple(row.model_copy(update={"budget": None}) for row in budget.quantities)
        return budget.model_copy(update={"quantities": rows})
    return next(filter(None, (_step(row.budget, symbol) for row in budget.quantities if row.budget)), None)
