"""From a block's calibration to the budgets of DKD-R 5-1 (its footnote 5)."""

import contextlib

import pytest

from app.procedures.catalogue import demo_named
from app.procedures.demo import Demo
from app.procedures.equipment import Characterisation, Thermostat
from app.procedures.evaluation import calibration_of
from app.procedures.job import RunSettings
from app.procedures.r5_1 import Points
from app.procedures.r5_4._keeping import CHARACTERISATION
from app.records import EquipmentEntry, open_database
from tests.app.procedures.helpers import run, run_demo
from tests.app.procedures.r5_4.desk import BLOCK, METER, STANDARD, desk, typed_surveys

OLD = [Characterisation(t_c=t_c, axial_k=0.001, source="Old") for t_c in (180, 600)]
KNOWN = Thermostat(name="Block 3", maker="SAMPLE maker ", model="B 650", serial="17", characterisations=OLD)


@pytest.fixture
def register():
    with contextlib.closing(open_database()) as database:
        yield database.register


def kept(*equipment, block=BLOCK):
    [thermostat] = CHARACTERISATION.keeps(
        desk(*typed_surveys(180), block=block, equipment=(STANDARD, METER, *equipment))
    )
    return thermostat


def figures(thermostat):
    return [(line.t_c, line.axial_k, line.radial_k) for line in thermostat.characterisations]


def test_nothing_is_offered_before_the_surveys_are_finished():
    assert not CHARACTERISATION.keeps(desk())


def test_an_unknown_block_becomes_a_new_heat_source():
    new = kept(KNOWN.changed(serial="18"))
    assert (new.maker, new.model, new.serial, new.limits_c) == ("Sample maker", "B 650", "17", (35, 650))
    assert new.uid not in (KNOWN.uid, BLOCK.uid)
    [line] = new.characterisations
    assert (line.axial_k, line.radial_k, line.instability_k, line.loading_k) == (0.25, 0.14, 0.03, 0.05)


def test_blocks_without_a_serial_number_are_not_taken_for_one():
    assert kept(KNOWN.changed(serial=""), block=BLOCK.changed(serial="")).uid != KNOWN.uid


def test_the_same_block_on_the_bench_is_brought_up_to_date():
    updated = kept(KNOWN)
    assert (updated.uid, updated.name) == (KNOWN.uid, "Block 3")
    assert figures(updated) == [(180, 0.25, 0.14), (600, 0.001, None)]


def test_so_is_the_same_block_in_the_register(register):
    register.keep(KNOWN)
    register.keep(kept())
    [entry] = register.entries(EquipmentEntry)
    assert (entry.uid, entry.item.name) == (KNOWN.uid, "Block 3")
    assert figures(entry.item) == [(180, 0.25, 0.14), (600, 0.001, None)]


def test_the_kept_figures_fill_the_budgets_of_thermometers_in_that_block(register):
    data, _world = run_demo("r5-4-block")
    register.keep(*CHARACTERISATION.keeps(data))
    [entry] = register.entries(EquipmentEntry)
    hidden, demo = demo_named("r5-4-block").scenario.thing("Block"), demo_named("dry-block")
    [usual] = demo.job.bench.all(Thermostat)
    job = demo.job.changed(bench=demo.job.bench.without(usual.uid).with_equipment(entry.item))
    job = job.with_inputs(Points(temperatures_c=(50, 300))).with_inputs(RunSettings(interval_s=20))
    things = [hidden if thing.name == "Block" else thing for thing in demo.scenario.things]
    thermometers, world = run(Demo(job, demo.scenario.changed(things=things)))
    for device in thermometers.job.devices:
        point = calibration_of(thermometers, device).points[-1]
        step_1 = next(row.source for row in point.case.result.rows if row.source)
        rows = {row.symbol: row for row in step_1.rows}
        found_k = [rows[symbol].stated for symbol in ("δT_axial", "δT_radial", "δT_Load", "δT_Instab")]
        expected_k = [-hidden.axial_k, max(hidden.bores_k) - min(hidden.bores_k), -hidden.loading_k, hidden.ripple_k]
        assert found_k == pytest.approx(expected_k, abs=0.01)
        assert "SIMULATED calibration to DKD-R 5-4" in rows["δT_axial"].quantity.note
        assert abs(point.deviation_k - world.deviation_k(device.name, 300)) < point.expanded_k
