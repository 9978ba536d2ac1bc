import contextlib

import pytest

from app.procedures.catalogue import demo_named
from app.procedures.measurements import Attempt, Scans
from app.records import open_database
from instruments.simulator import Fault


@pytest.fixture
def stored():
    """The first demo's job in the lab's own database, and its bench."""
    with demo_named("dry-block").serving() as (job, bench):
        with contextlib.closing(open_database()) as database:
            database.save_job(job)
        yield job, bench.world


def start(user, job, world):
    user.window.jobs.open(job.uid)
    user.settle()
    user.view.run_bar.speed.setCurrentText("1 ×")
    user.click(user.view.start_button)
    user.until(lambda: user.view.session.run.status)
    assert world.set_point_c("Block") == 0


def test_closing_the_window_leaves_the_block_safe(stored, user):
    start(user, *stored)
    assert "✓ Scanner" in user.view.status_text
    user.will_confirm()
    assert user.window.close()
    assert stored[1].set_point_c("Block") == 25


def test_a_block_that_stays_hot_is_told_loudly(stored, user):
    start(user, *stored)
    stored[1].inject(Fault(kind="protect", target="Block"))
    user.will_confirm()
    user.click(user.view.run_bar.stop)
    user.until(user.messages)
    assert "Set Block to 25 °C by hand" in user.messages()[0].text()


def test_two_jobs_cannot_run_on_one_instrument(stored, user):
    job, world = stored
    start(user, job, world)
    other = job.changed(uid="other")
    user.window.jobs.with_database(lambda database: database.save_job(other), lambda nothing: None)
    user.window.jobs.open(other.uid)
    user.settle()
    user.click(user.view.start_button)
    assert "in use by the run" in user.messages()[0].text()


@pytest.mark.parametrize(("choice", "set_point_c"), [("Resume the run", 0), ("Leave the bench safe", 25)])
def test_the_next_start_offers_to_resume(stored, user, choice, set_point_c):
    job, world = stored
    user.settle()
    world.act("Block", "dial", 300)
    cut_off = Attempt(task="any", title="300 °C", channels=(), units=(), began_s=world.now_s)
    with contextlib.closing(open_database()) as database:
        database.record(job.uid, cut_off, Scans.joined([], 0))
    user.restart()
    user.until(user.messages)
    next(button for button in user.messages()[0].buttons() if button.text() == choice).click()
    user.until(lambda: world.set_point_c("Block") == set_point_c)
    assert user.view.session.data.attempts[0].outcome == "stopped"
