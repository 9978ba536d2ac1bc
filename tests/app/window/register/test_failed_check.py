from app.procedures.catalogue import demo_named
from app.records import EquipmentEntry, IntermediateCheck
from tests.app.window.register.test_in_job import open_job


def test_a_check_that_fails_while_a_job_is_open_keeps_it_from_starting(user, colleague):
    with demo_named("dry-block").serving() as (job, bench):
        colleague.save_job(job.changed(sample=False))
        session, ends = open_job(user, job.uid), []
        failed = IntermediateCheck(deviation=0.03, limit=0.01)
        colleague.register.save(EquipmentEntry(item=job.bench.equipment[0], checks=(failed,)))
        session.run.ended.connect(ends.append)
        user.click(user.view.start_button)
        user.until(lambda: ends)
        assert f"Reference failed the intermediate check of {failed.checked_on}" in ends[0].text
        assert not bench.world.is_on("Block")
