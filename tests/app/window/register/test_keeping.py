import contextlib
import sqlite3

from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDropEvent

from app.records import open_database
from tests.app.records.conftest import credentials, postgres  # noqa: F401 - fixtures
from tests.app.window.register.conftest import answer, cells, choose_from_menu, dialog, register_page


def make_job(user, number):
    user.window.jobs.new("r5-1")
    user.settle()
    user.fill(user.page.form, number=number)


def listed(user):
    user.window.tabs.setCurrentIndex(0)
    user.settle()
    return sorted(row[0] for row in cells(user.window.start_page.jobs))


def restart_after(user, harm):
    user.quit()
    harm()
    user.restart()
    user.until(user.window.start_page.database.isVisible)
    user.settle()
    return user.window.start_page.message.text()


def test_a_backup_is_restored_with_jobs_and_register_open(user, tmp_path):
    make_job(user, "A-1")
    user.will_choose(tmp_path / "backup.sqlite")
    choose_from_menu(user, "Lab", "Back up…")
    make_job(user, "A-2")
    register_page(user, "Equipment")
    user.will_confirm()
    choose_from_menu(user, "Lab", "Database and backups…")
    user.click(dialog(user).restore_button)
    assert "The backup is restored" in dialog(user).outcome.text()
    dialog(user).reject()
    assert user.window.tabs.count() == 1
    assert listed(user) == ["A-1"]


def test_a_damaged_database_leads_to_a_backup_or_a_new_one(user, home, tmp_path):
    make_job(user, "A-1")
    user.will_choose(tmp_path / "backup.sqlite")
    choose_from_menu(user, "Lab", "Back up…")
    user.will_confirm()
    for way_out, jobs in (("restore_button", ["A-1"]), ("afresh_button", [])):
        assert "damaged" in restart_after(user, lambda: (home / "icepoint.sqlite").write_bytes(b"ruined" * 999))
        user.click(user.window.start_page.database)
        user.click(getattr(dialog(user), way_out))
        dialog(user).reject()
        assert listed(user) == jobs
        assert not user.window.start_page.database.isVisible()
    assert [path.read_bytes() for path in (home / "backups").glob("damaged*.sqlite")] == [b"ruined" * 999] * 2


def test_a_newer_database_is_explained_and_left_alone(user, home):
    path = home / "icepoint.sqlite"

    def update():
        from app.records._tables import FORMAT_TABLE

        with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as connection:
            connection.execute(f"UPDATE {FORMAT_TABLE} SET version_num = '99'")

    assert "update Icepoint" in restart_after(user, update)
    before = path.read_bytes()
    user.will_confirm()
    user.click(user.window.start_page.database)
    assert not dialog(user).afresh_button.isVisible()
    dialog(user).reject()
    user.click(user.window.start_page.retry)
    assert path.read_bytes() == before


def test_a_job_is_exported_and_dropped_on_another_labs_window(user, tmp_path, monkeypatch):
    make_job(user, "A-1")
    job, path = user.view.session.job, user.will_choose(tmp_path / "A-1.icejob")
    choose_from_menu(user, "Job", "Export to a job file…")
    user.quit()
    monkeypatch.setenv("ICEPOINT_HOME", str(tmp_path / "elsewhere"))
    user.restart()
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(path))])
    nothing = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    user.window.dropEvent(QDropEvent(QPoint(), Qt.DropAction.CopyAction, dropped, *nothing))
    user.settle()
    assert user.view.session.job == job
    user.will_choose(tmp_path / "other.icejob").write_text("no job", "utf-8")
    choose_from_menu(user, "Job", "Open a job file…")
    assert "other.icejob" in answer(user)


def test_a_lab_moves_to_a_server_leaves_it_and_joins_again(user, home, postgres, credentials):  # noqa: F811
    make_job(user, "A-1")
    url = postgres.url(postgres.new_database(), with_password=False)
    user.will_confirm()

    def press(name, password=postgres.password):
        choose_from_menu(user, "Lab", "Database and backups…")
        shown = dialog(user)
        shown.url.setText(url)
        shown.password.setText(password)
        user.click(getattr(shown, name))
        outcome = shown.outcome.text()
        shown.reject()
        return outcome[0], listed(user)

    assert press("move_button", "wrong") == ("✕", ["A-1"])
    assert press("move_button") == ("✓", ["A-1"])
    with contextlib.closing(open_database()) as database:
        assert database.location == url
    assert postgres.password not in (home / "settings.toml").read_text("utf-8")
    assert press("leave_button") == ("✓", [])
    assert press("use_button") == ("✓", ["A-1"])
