"""Each reader of users' input, with samples that it accepts. It must give a sound result or a one-line refusal."""

import contextlib
import io
import math
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from app.procedures.bench import read_bench, write_bench
from app.procedures.catalogue import demo_named
from app.procedures.equipment import ReferenceThermometer
from app.records import EquipmentEntry, open_database
from app.records._lists import write_list
from app.reports.certificate import render_certificate
from app.reports.dcc import read_dcc
from app.settings import change_settings, chosen_language
from budgets.budget_file import read_budget
from budgets.errors import InputError
from budgets.gum import Budget, Quantity, display, evaluate, limit_value, monte_carlo
from budgets.numbers import format_number
from budgets.sensors import read_sensor, write_sensor
from budgets.units import parse_value
from budgets.workbook import read_workbook, write_workbook
from instruments.drivers import profile_folder, profiles
from instruments.drivers._catalogue import profile_named
from instruments.drivers._replies import fields_of, huber_reading, reading_of
from instruments.logs import AmbiguousLogError, LogOptions, read_log
from resources import resource_path
from resources.language import LANGUAGES
from tests.app.reports.samples import demo
from tests.budgets.sensors.samples import SAMPLES as SENSORS
from tests.instruments.logs.test_properties import SAMPLES as LOGS

__all__ = ["TARGETS", "accepts"]


class Target(NamedTuple):
    """Both functions are given the data folder, which is a scratch folder."""

    samples: Callable[[Path], list[bytes]]
    read: Callable[[bytes, Path], None]


def accepts(name, content, folder):
    """Return whether a target reads this or refuses it in one line. Anything else raises."""
    try:
        TARGETS[name].read(content, folder)
    except InputError as error:
        message = str(error)
    else:
        return True
    assert len(message.splitlines()) == 1, message
    assert len(message) < 1500, message
    return False


def _texts(*texts):
    return lambda folder: [text.encode() for text in texts]


def _shipped(kind, pattern="*.toml"):
    return lambda folder: [path.read_bytes() for path in sorted(resource_path(kind).glob(pattern))]


def _file(path, content):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)
    return path


def _written(path, write, *arguments):
    write(path, *arguments)
    return path.read_bytes()


def _evaluate(budget):
    result = evaluate(budget)
    assert math.isfinite(result.value + result.U + sum(row.sensitivity for row in result.rows))
    assert all(display.row_cells(row, result) for row in result.rows)
    assert display.result_cells(result)


def _model(content, folder):
    model = content.decode(errors="replace")
    rows = {"x": ("3", "1"), "z": ("0", "0.1"), "t": ("20 °C", "1 K"), "R": ("100 Ω", "1 Ω")}
    used = [Quantity(symbol=symbol, estimate=value, standard=u) for symbol, (value, u) in rows.items()]
    display.model_runs(model)
    budget = Budget.checked({"model": model, "unit": "", "quantities": used})
    _evaluate(budget)
    assert math.isfinite(monte_carlo(budget, 100).u)


def _entry(content, folder):
    text, _mark, unit = content.decode(errors="replace").partition(";")
    value = limit_value(text, 100.0, unit) if "%" in text else parse_value(text, unit)
    assert math.isfinite(value)
    assert format_number(value)


def _budget(content, folder):
    _evaluate(read_budget(_file(folder / "budget.toml", content)))


def _budget_samples(folder):
    return [sample for sample in _shipped("templates")(folder) if b"\nbudget" not in sample]


def _sensor(content, folder):
    sensor = read_sensor(_file(folder / "sensor.toml", content))
    middle_c = sum(sensor.range_c) / 2
    assert sensor.title
    assert math.isclose(sensor.temperature_c(sensor.signal(middle_c)), middle_c, abs_tol=1e-3)


def _log(content, folder):
    path, answers = _file(folder / "log.csv", content), {}
    while True:
        try:
            log = read_log(path, LogOptions.checked(answers))
            break
        except AmbiguousLogError as error:
            question = error.question
        assert question.option not in answers
        answers[question.option] = list(question.answers)[len(content) % len(question.answers)]
    for channel in log.channels:
        assert len(channel.times_s) == len(channel.values) > 0
        assert all(map(math.isfinite, channel.times_s))


def _reply(content, folder):
    for profile in profiles().values():
        fields = fields_of(getattr(profile, "reply", None) or profile.read_back_reply, content.decode("latin-1"))
        for reading in (reading_of(fields, "resistance", "kΩ"), huber_reading(fields)):
            assert math.isfinite(reading.value) == reading.good


def _profile(content, folder):
    _file(profile_folder() / "own.toml", content)
    assert profile_named("own").role


def _bench_samples(folder):
    jobs = [demo_named(name).job for name in ("dry-block", "r5-1-bridge", "r5-5-indicator")]
    return [_written(folder / "bench.toml", write_bench, job.bench, job.devices) for job in jobs]


def _bench(content, folder):
    path = _file(folder / "bench.toml", content)
    bench = read_bench(path, ())
    write_bench(path, bench, ())
    assert read_bench(path, ()) == bench


def _settings(content, folder):
    _file(folder / "settings.toml", content)
    assert chosen_language() in LANGUAGES
    change_settings(theme="dark")


def _workbook_samples(folder):
    """The parts of a workbook as one text, since damage to the packed file never gets past its checksums."""
    path = folder / "budget.xlsx"
    write_workbook(path, evaluate(read_budget(resource_path("templates", "r5-4-block-180.toml"))))
    with zipfile.ZipFile(path) as book:
        names = [name for name in book.namelist() if "theme" not in name]
        return [b"\f".join(name.encode() + b"\n" + book.read(name) for name in names)]


def _workbook(content, folder):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as book:
        parts = (part.partition(b"\n") for part in content.split(b"\f"))
        for name, part in {repr(name[:200])[2:-1] or "part": part for name, _end, part in parts}.items():
            book.writestr(name, part)
    _evaluate(read_workbook(_file(folder / "budget.xlsx", packed.getvalue())))


def _dcc_samples(folder):
    data = demo("r5-1-ohmmeter")
    return [render_certificate(data, data.job.devices[0], None).xml]


def _dcc(content, folder):
    certificate = read_dcc(_file(folder / "certificate.xml", content))
    assert all(math.isfinite(point.reference_c) for point in certificate.points)
    assert certificate.applied_to(ReferenceThermometer()).certificate == certificate.number


def _list_samples(folder):
    entries = [EquipmentEntry(item=item) for item in demo_named("r5-1-bridge").job.bench.equipment]
    return [_written(folder / "list.csv", write_list, EquipmentEntry, entries)]


def _list(content, folder):
    path = _file(folder / "list.csv", content)
    if not (empty := folder / "empty.sqlite").exists():
        open_database(empty).close()
    with contextlib.closing(open_database(_file(folder / "list.sqlite", empty.read_bytes()))) as database:
        database.register.import_list(path, EquipmentEntry)
        assert all(entry.label for entry in database.register.entries(EquipmentEntry))


TARGETS = {
    "model": Target(_texts("y = -x^2*sqrt(abs(x - z))/(1.5e0 + ln(x))", "y = pt100(t)/R + exp(z)**2"), _model),
    "entry": Target(
        _texts("25 mK;K", "−1,5e2 °F;°C", "3 µV/(m·K²);V/(m*K^2)", "±(0.006 % + 2 ppm of 1 kOhm + 1 mΩ);Ω"), _entry
    ),
    "budget": Target(_budget_samples, _budget),
    "sensor": Target(lambda folder: [_written(folder / "sensor.toml", write_sensor, s) for s in SENSORS], _sensor),
    "log": Target(_texts(*LOGS), _log),
    "reply": Target(_texts("+1.38505500E+02", "t: 55.70 °C", "{S011010", "100.0012,O,2", "9.9E37"), _reply),
    "profile": Target(_shipped("instruments"), _profile),
    "bench": Target(_bench_samples, _bench),
    "settings": Target(_texts('format = 1\nlanguage = "de"\ntechnician = "Sample"\ntheme = "light"\n'), _settings),
    "workbook": Target(_workbook_samples, _workbook),
    "dcc": Target(_dcc_samples, _dcc),
    "list": Target(_list_samples, _list),
}
