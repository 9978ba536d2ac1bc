import gzip

import pytest

from app.procedures.evaluation import calibration_of
from app.records import EquipmentEntry, drifts, restore_backup
from app.records._entries import ENTRY_KINDS
from app.records._job_changes import inputs_of
from app.records._tables import FORMAT
from tests.app.records.make_released import FOLDER


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_a_database_of_each_released_format_opens_whole(number, benches, home):
    """Until a format is released, a change to a stored record is met by running make_released.py again."""
    path = home / ("backup.sqlite" if benches.server else "icepoint.sqlite")
    path.write_bytes(gzip.decompress((FOLDER / f"format-{number}.sqlite.gz").read_bytes()))
    if benches.server:
        restore_backup(path)
    database = benches.open()
    assert (database.lab().name, database.next_number()) == ("Sample laboratory", "SAMPLE-003")

    for entry in database.jobs():
        job = database.load(entry.uid).job
        kinds = inputs_of(job)
        for place, answer in job.answers.items():
            kinds[place.partition("/")[0]][0].checked(answer)
        assert database.trail(entry.uid)[-1].action == "Created"
    (cut_off,) = database.interrupted()
    assert database.history(cut_off.uid)[0][1].times_s.tolist() == [1001, 1002]

    (issued,) = database.jobs("issued")
    first, amendment = database.certificates(issued.uid)
    assert (issued.frozen, first.replaced_by, amendment.files.pdf) == (True, "SAMPLE-002", b"%PDF sample SAMPLE-002")
    for data in (database.certified_data(first), database.load(issued.uid)):
        points = calibration_of(data, data.job.devices[0]).points
        assert [point.deviation_k for point in points] == pytest.approx([0.1] * 5, abs=1e-3)
        assert data.logs["c"].signals[0] == 20.5
    assert "Sample note" in [row.note for row in points[0].case.result.budget.quantities]

    register = database.register
    assert all(register.entries(kind) for kind in ENTRY_KINDS)
    assert len({entry.item.kind for entry in register.entries(EquipmentEntry)}) >= 9
    assert drifts(register.entries(EquipmentEntry, "history")[0])[0].half_width == 0.012
