import threading

from widgets import right_of_way as module
from widgets.right_of_way import give_way, right_of_way


def test_a_worker_waits_until_the_window_is_done(monkeypatch):
    monkeypatch.setattr(module, "_LONGEST_S", 600)
    worker = threading.Thread(target=give_way)
    with right_of_way():
        with right_of_way():
            give_way()  # the GUI thread never waits for itself
        worker.start()
        worker.join(0.05)
        assert worker.is_alive()
    worker.join(60)
    assert not worker.is_alive()


def test_a_window_that_waits_for_a_worker_does_not_hold_it_for_ever():
    worker = threading.Thread(target=give_way)
    with right_of_way():
        worker.start()
        worker.join(60)
        assert not worker.is_alive()


def test_a_worker_still_waits_a_moment_after_the_window_is_done(monkeypatch):
    monkeypatch.setattr(module, "_after_until", 0.0)
    monkeypatch.setattr(module, "_until", 0.0)
    worker = threading.Thread(target=give_way)
    with right_of_way(), right_of_way(after_s=600):
        pass
    worker.start()
    worker.join(0.05)
    still_waiting, module._until = worker.is_alive(), 0.0
    worker.join(60)
    assert still_waiting
