"""DKD-R 5-4 in the window."""

from app.procedures.evaluation import calibration_of
from app.records import EquipmentEntry
from tests.app.procedures.r5_4.desk import desk, typed_surveys


def test_the_demo_runs_to_its_results(user):
    user.open_demo("r5-4-block")
    user.measure()
    data = user.view.session.data
    calibration = calibration_of(data, data.job.devices[0])
    assert len(calibration.points) == 3
    assert not calibration.findings
    for key, title in (("axial", "Axial profile"), ("bores", "Differences between bores")):
        assert user.step(key).exhibits.exhibits()[0].title == title


def test_the_button_keeps_the_block_in_the_register(user):
    user.window.jobs.new("r5-4")
    user.until(lambda: user.view)
    session = user.view.session
    session.edit(desk(*typed_surveys(180)).job.changed(uid=session.job.uid))
    user.click(user.step("characterisation").keep_button)
    [block] = (entry.item for entry in session.database.register.entries(EquipmentEntry) if entry.item.serial == "17")
    assert [(line.t_c, line.axial_k) for line in block.characterisations] == [(180, 0.25)]
