from app.procedures.catalogue import demo_named
from app.procedures.evaluation import obstacles
from app.procedures.job_data import JobData


def test_a_blank_channel_on_a_scanner_is_asked_for_and_not_guessed():
    with demo_named("dry-block").serving() as (job, _bench):
        device, wiring = job.devices[1], job.bench.wiring
        assert not obstacles(JobData(job))
        blank = job.bench.changed(wiring=wiring | {device.uid: wiring[device.uid].changed(channel=" ")})
        found = obstacles(JobData(job.changed(bench=blank)))
    assert [finding.text for finding in found] == ["Pt100 B: enter its channel on Scanner."]
