import datetime
import typing

from app.procedures.bench import Wire
from app.procedures.catalogue import demo_named
from app.procedures.equipment import FixedPointCell, ReferenceThermometer
from app.procedures.lab import Lab
from app.procedures.measurements import Span
from app.records import EquipmentEntry
from app.records._change_texts import _VALUES, in_words
from app.records._changes import Change, changes, word
from budgets.gum import Budget, Quantity
from budgets.sensors import AnySensor, Its90, Subrange
from resources.language import using_language


def read(old, new):
    return {each.place: (each.old, each.new) for each in map(in_words, changes(old, new))}


def test_keys_are_stored_and_labels_are_shown_in_the_readers_language(on_file):
    database = on_file.open()
    cell = EquipmentEntry(item=FixedPointCell(name="ice", point="ice"))
    database.register.save(cell)
    with database._store.reading() as connection:
        assert '[{"_":"Fixed point"}],null,"ice"' in connection.exec_driver_sql("SELECT changes FROM trail").scalar()
    for language, expected in (
        ("en", {("Name", "ice"), ("Fixed point", "Ice point")}),
        ("de", {("Fixpunkt", "Eispunkt")}),
    ):
        with using_language(language):
            assert expected <= {(each.place, each.new) for each in database.trail(cell.uid)[0].differences}


def test_a_curve_reads_as_in_its_dialog():
    probe = ReferenceThermometer(name="Probe")
    found = read(probe, probe.changed(sensor=Its90(r_tpw=25.5, subrange=(Subrange(number=8, a=-0.5, b=0.25),))))
    assert found["Curve › Kind"] == ("Platinum, Callendar-Van Dusen: A, B, C", "Platinum, ITS-90")
    assert found["Curve › Sub-range › 1 › Number"] == ("", "8")
    kinds = {kind.model_fields["kind"].default for kind in typing.get_args(typing.get_args(AnySensor)[0])}
    assert kinds == set(_VALUES["Kind"])


def test_a_budget_reads_as_in_its_editor():
    row = Quantity(symbol="k", estimate="1", distribution="rectangular", half_width="1")
    budget = Budget(model="y = k", unit="", quantities=(row,))
    after = budget.changed(coverage="student-t", round_up=True, quantities=(row.changed(distribution="u-shaped"),))
    assert read(budget, after) == {
        "Coverage": ("Automatic (EA-4/02)", "Student's t"),
        "k › Distribution": ("Rectangular", "U-shaped"),
        "Always round U up": ("no", "yes"),
    }


def test_times_and_certificate_texts_are_named():
    noon_s = datetime.datetime(2026, 3, 31, 12).timestamp()
    assert read(Span(start_s=noon_s), Span(start_s=noon_s + 90)) == {
        "From": ("2026-03-31 12:00:00", "2026-03-31 12:01:30")
    }
    assert read(Lab(), Lab(wording={"de/validity": "Text"})) == {"Certificate texts › Deutsch › Validity": ("", "Text")}


def test_an_unknown_key_is_shown_as_it_is():
    assert in_words(Change((word("Model"),), "gone", "y = x"))[1:] == ("gone", "y = x")


def test_a_job_names_its_procedure_instruments_and_channels(on_file):
    database = on_file.open()
    with demo_named("sensor-pair").serving() as (job, _bench):
        database.save_job(job)
    pair = job.devices[0]
    wiring = job.bench.wiring | {f"{pair.uid}/b": Wire(by="typed")}
    database.save_job(job.changed(bench=job.bench.changed(wiring=wiring)), job)
    change, created = database.trail(job.uid)
    assert f"Bench › Channels › {pair.label}, B › Readings are" in [each.place for each in change.differences]
    shown = {each.new for each in created.differences}
    assert "Keysight 34970A, 34972A" in shown
    assert not shown & {"sensor-pair", "keysight-34970a", "cvd"}
