import datetime
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.procedures.catalogue import demo_named, demo_titles
from app.procedures.equipment import Characterisation, Matching, Meter, ReferenceThermometer, Thermostat
from app.procedures.evaluation import calibration_of
from app.procedures.job import RunSettings
from app.procedures.lab import Lab
from app.records import ConflictError, Customer, DeviceEntry, Difference, EquipmentEntry, Technician
from budgets.errors import InputError
from tests.app.records.samples import bench_job, measured, small_job, store, with_order

DAY = datetime.date


def test_entries_are_found_changed_and_retired_with_a_trail(database):
    register = database.register
    first = register.save(Customer(name="Müller Sample", address="Sample street 1"))
    register.save(Customer(name="Another sample"))
    register.save(Technician(name="Müller Sample"))
    assert [entry.label for entry in register.entries(Customer)] == ["Another sample", "Müller Sample"]
    assert register.entries(Customer, "MÜLL street") == [first]
    with pytest.raises(InputError, match="already in the register"):
        register.save(Customer(name=" müller  sample"))
    retired = register.save(first.changed(retired=True), first)
    assert (register.entries(Customer, "müller"), register.entries(Customer, "müller", retired=True)) == ([], [retired])
    assert database.trail(first.uid)[0].differences == (Difference("Retired", "no", "yes"),)


def test_of_two_edits_at_once_one_is_refused(benches):
    registers = [benches.open(name).register for name in ("Anna", "Ben")]
    entry = registers[0].save(Customer(name="Sample customer"))
    with ThreadPoolExecutor(2) as pool:
        tries = [
            pool.submit(each.save, entry.changed(number=str(index)), entry) for index, each in enumerate(registers)
        ]
    assert sorted(isinstance(each.exception(), ConflictError) for each in tries) == [False, True]
    assert [each.result() for each in tries if not each.exception()] == registers[1].entries(Customer)
    with pytest.raises(ConflictError):
        registers[0].save(entry.changed(number="without saying where it started"))


def test_customers_and_devices_come_from_jobs_and_slips_leave_nothing(database):
    register, job = database.register, small_job("S-11", "Sampel")
    database.save_job(job)
    database.save_job(job := with_order(job, customer="Sample", customer_address="Road 1"))
    database.save_job(job := job.changed(devices=[job.devices[0].changed(serial="S-1")]))
    ((customer,), (device,)) = register.entries(Customer), register.entries(DeviceEntry)
    assert (customer.name, customer.address, device.serial, device.customer) == ("Sample", "Road 1", "S-1", "Sample")
    customer = register.save(customer.changed(address="Road 2"), customer)
    database.save_job(second := small_job("s-", "SAMPLE", customer_address="Road 3"))
    database.save_job(second := second.changed(devices=[second.devices[0].changed(serial="s-1")]))
    assert [entry.uid for entry in register.entries(DeviceEntry)] == [device.uid]
    assert {each.uid for each in register.jobs_of(device.uid)} == {job.uid, second.uid}
    database.save_job(second.without_device(second.devices[0].uid))
    database.save_job(small_job("D-1", "Demo").changed(sample=True))
    assert [each.uid for each in register.jobs_of(device.uid)] == [job.uid]
    assert (register.entries(Customer), len(register.entries(DeviceEntry))) == ([customer], 1)


def test_a_customer_who_was_renamed_in_the_register_keeps_their_job(on_file):
    database, job = on_file.open(), small_job()
    database.save_job(job)
    (entry,) = database.register.entries(Customer)
    entry = database.register.save(entry.changed(name="Sample customer Ltd"), entry)
    database.save_job(with_order(job, customer_address="Road 1"))
    assert (database.register.entries(Customer), len(database.register.jobs_of(entry.uid))) == ([entry], 1)


def test_two_customers_devices_without_a_maker_are_not_mixed_up(on_file):
    database = on_file.open()
    for customer in ("One", "Two"):
        job = small_job("1", customer)
        database.save_job(job.changed(devices=[job.devices[0].changed(maker="")]))
    assert sorted(entry.customer for entry in database.register.entries(DeviceEntry)) == ["One", "Two"]


def test_a_due_date_follows_table_1_unless_it_was_chosen(on_file):
    register = on_file.open().register
    entry = register.save(EquipmentEntry(item=ReferenceThermometer(name="R", calibrated_on=DAY(2024, 2, 29))))
    assert (entry.uid, entry.item.due_on) == (entry.item.uid, DAY(2025, 2, 28))
    entry = register.save(entry.changed(item=entry.item.changed(sprt=True)), entry)
    assert entry.item.due_on == DAY(2026, 2, 28)
    entry = register.save(entry.changed(item=entry.item.changed(due_on=DAY(2025, 6, 1))), entry)
    entry = register.save(entry.changed(item=entry.item.changed(calibrated_on=DAY(2024, 3, 1))), entry)
    assert (entry.item.due_on, entry.earlier) == (DAY(2025, 6, 1), ())


def test_what_a_job_finds_out_is_kept_without_undoing_a_later_calibration(database):
    register = database.register
    copy = register.keep(Meter(name="Meter", certificate="C-1", calibrated_on=DAY(2025, 1, 1))).item
    register.keep(copy.changed(certificate="C-2", calibrated_on=DAY(2026, 1, 1)))
    matched = copy.changed(matching=Matching(offset_ohm=0.01))
    with pytest.raises(ConflictError):
        register.keep(matched)
    entry = register.keep(matched, before=copy)
    assert (entry.item.certificate, entry.item.matching) == ("C-2", matched.matching)
    assert [each.item for each in entry.earlier] == [copy]
    with pytest.raises(ConflictError):
        register.keep(copy.changed(matching=Matching(offset_ohm=0.02)), before=copy)


def test_a_heat_source_collects_the_characterisations_of_its_jobs(on_file):
    register = on_file.open().register
    cold, hot, hot_again, hottest = (
        Characterisation(t_c=t_c, source=str(n)) for n, t_c in enumerate((0, 200, 200, 400))
    )
    copy = register.keep(Thermostat(name="Block", serial="B-1", highest_c=420, characterisations=[cold, hot])).item
    register.keep(Thermostat(name="As a device", serial="b-1", characterisations=[hot_again]))
    register.keep(copy.changed(characterisations=[cold, hot, hottest]), before=copy)
    (entry,) = register.entries(EquipmentEntry)
    assert entry.item == copy.changed(characterisations=[cold, hot_again, hottest])


def test_a_returning_device_brings_its_plan_and_history_and_no_results(database):
    register, old = database.register, with_order(bench_job(), departures="Once only")
    reference = register.keep(old.bench.all(ReferenceThermometer)[0])
    last_year_s = time.time() - 400 * 86400
    first = store(database, measured(old, 0.1, last_year_s))
    expanded_k = calibration_of(first, old.devices[1]).points[0].expanded_k
    register.save(reference.changed(item=reference.item.changed(drift_k=0.5)), reference)
    database.save_lab(Lab(name="Renamed"))
    (device,) = register.entries(DeviceEntry, old.devices[1].serial)
    new = register.template([device.uid])
    assert [(each.serial, each.condition) for each in new.devices] == [(device.serial, None)]
    assert not any(uid in new.model_dump_json() for uid in (old.uid, *(each.uid for each in old.devices)))
    assert new.bench.wiring[new.devices[0].uid] == old.bench.wiring[old.devices[1].uid]
    assert (new.lab.name, new.bench.all(ReferenceThermometer)[0].drift_k) == ("Renamed", 0.5)
    assert (new.order.customer, new.order.target_u_k) == (old.order.customer, old.order.target_u_k)
    assert (new.order.number, new.order.ambient_c, new.order.departures) == ("", None, "")
    assert any(old.skipped.values())
    assert new.skipped == dict.fromkeys(old.skipped, "")
    assert (new.answers["points"], new.inputs(RunSettings)) == (old.answers["points"], old.inputs(RunSettings))
    assert old.answers[f"insulation/{old.devices[1].uid}"]["room_mohm"]
    assert not new.answers.get(f"insulation/{new.devices[0].uid}", {}).get("room_mohm")
    assert calibration_of(database.load(old.uid), old.devices[1]).points[0].expanded_k == expanded_k
    again = old.changed(uid=new.uid)
    store(database, measured(again, 0.25))
    before, now = register.deviations(device.uid).curves
    assert before.label.startswith(DAY.fromtimestamp(last_year_s - 1).isoformat()[:7])
    assert (before.y, now.y) == (pytest.approx([0.1] * 5, abs=1e-3), pytest.approx([0.25] * 5, abs=1e-3))
    assert now.x == pytest.approx([0, 100, 200, 300, 400], abs=1e-3)
    with pytest.raises(InputError, match="No earlier job"):
        register.template([register.save(DeviceEntry(serial="new")).uid])


def test_every_procedures_job_is_stored_traced_and_usable_as_a_template(on_file):
    database = on_file.open()
    for name in demo_titles():
        job = demo_named(name).job.changed(sample=False)
        job = job.changed(devices=[each.changed(serial=f"{name}/{index}/") for index, each in enumerate(job.devices)])
        database.save_job(job)
        assert database.load(job.uid).job == job
        assert any(job.devices[0].serial == change.new for change in database.trail(job.uid)[0].differences)
        new = database.register.template([entry.uid for entry in database.register.entries(DeviceEntry, f"{name}/")])
        assert (new.procedure, len(new.devices)) == (job.procedure, len(job.devices))


def test_retired_equipment_is_left_off_a_templates_bench(on_file):
    database, job = on_file.open(), bench_job()
    database.save_job(job)
    database.register.save(EquipmentEntry(item=job.bench.all(Thermostat)[0], retired=True))
    new = database.register.template([database.register.entries(DeviceEntry)[0].uid])
    assert (new.bench.all(Thermostat), len(new.bench.equipment)) == ([], len(job.bench.equipment) - 1)


def test_a_digital_certificate_is_entered_as_a_calibration(on_file, shared, icepoint):
    path = shared / "reference" / "dcc" / "examples" / "dcc_gp_temperatur_resistance_v12.xml"
    text = path.read_text("utf-8")
    for _again in range(2):
        assert icepoint("register", "dcc", path)[0] == 0
    (entry,) = on_file.open().register.entries(EquipmentEntry)
    assert entry.earlier == ()
    assert f">{entry.item.certificate}</dcc:uniqueIdentifier>" in text
    assert f">{entry.item.calibrated_on}</dcc:endPerformanceDate>" in text
    assert f">{entry.item.sensor.r0}" in text
    status, out, _err = icepoint("register", "check")
    assert (status, "was due on" in out, "lacks a second standard" in out) == (1, True, True)
