import contextlib
import shutil
import sqlite3
import subprocess
import sys
from types import SimpleNamespace

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from app.records import _formats, _opening, open_database
from app.records._tables import FORMAT, FORMAT_TABLE, METADATA
from budgets.errors import InputError
from tests.app.records.samples import small_job, stored_small_job
from tests.conftest import ROOT

NEXT_REVISION = """
from alembic import op
revision, down_revision = "{new}", "{old}"
def upgrade():
    op.execute("CREATE TABLE later (a INTEGER)")
    op.execute("{statement}")
"""


def test_the_tables_are_what_the_migrations_make(database):
    assert ScriptDirectory(str(_formats._SCRIPTS)).get_heads() == [str(FORMAT)]
    with database._store.reading() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": FORMAT_TABLE})
        assert compare_metadata(context, METADATA) == []
        for name, table in METADATA.tables.items():
            key = context.dialect.get_pk_constraint(connection, name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()


def test_an_ordinary_start_loads_no_migrations_and_no_server_driver():
    open_database().close()
    script = "import sys, app.records; app.records.open_database().jobs(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert not {"alembic", "psycopg", "keyring", "openpyxl", "PySide6"} & set(loaded.stdout.split())


def test_a_migration_backs_up_first_and_happens_whole_or_not_at_all(benches, monkeypatch, tmp_path, home):
    job = stored_small_job(benches.open()).job
    benches.close()
    scripts = shutil.copytree(_formats._SCRIPTS, tmp_path / "100% scripts")
    revision = scripts / "versions" / "later.py"
    with monkeypatch.context() as patch:
        patch.setattr(_formats, "_SCRIPTS", scripts)
        for module in (_formats, _opening):
            patch.setattr(module, "FORMAT", FORMAT + 1)
        revision.write_text(NEXT_REVISION.format(old=FORMAT, new=FORMAT + 1, statement="DROP TABLE absent"))
        with pytest.raises(InputError, match="absent"):
            benches.open()
        revision.write_text(NEXT_REVISION.format(old=FORMAT, new=FORMAT + 1, statement="INSERT INTO later VALUES (7)"))
        assert benches.open().load(job.uid).job == job
        benches.close()
    assert benches.execute("SELECT a FROM later") == [(7,)]
    backups = list(home.glob(f"backups/format-{FORMAT}-*.sqlite"))
    assert len(backups) == 2
    for path in backups:
        with contextlib.closing(open_database(path)) as backup:
            assert backup.load(job.uid).job == job
    with pytest.raises(InputError, match=f"newer Icepoint .format {FORMAT + 1}"):
        benches.open()


def change_by_hand(path, statement):
    with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.execute(statement)


def overwrite_a_page_of_readings(path):
    with contextlib.closing(sqlite3.connect(path)) as connection:
        (page,) = connection.execute("SELECT rootpage FROM sqlite_master WHERE name = 'scans'").fetchone()
    with path.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xff" * 4096)


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (lambda path: change_by_hand(path, f"UPDATE {FORMAT_TABLE} SET version_num = '99'"), "newer Icepoint"),
        (lambda path: change_by_hand(path, f"DROP TABLE {FORMAT_TABLE}"), "another program's database"),
        (lambda path: change_by_hand(path, "DROP TABLE logs"), "table logs is missing"),
        (lambda path: path.write_bytes(path.read_bytes()[:30_000]), "damaged"),
        (lambda path: path.write_bytes(b""), "it is empty"),
        (lambda path: path.write_bytes(b"PK\x03\x04 a workbook" * 100), "no database"),
        (overwrite_a_page_of_readings, "damaged"),
    ],
)
def test_a_newer_foreign_or_damaged_file_is_refused_untouched(harm, cause, on_file, home, icepoint):
    stored_small_job(on_file.open())
    on_file.close()
    harm(path := home / "icepoint.sqlite")
    content = path.read_bytes()
    status, _out, err = icepoint("job", "list")
    assert (status, err.count("\n"), path.read_bytes() == content) == (2, 1, True)
    assert cause in err
    assert "icepoint.sqlite" in err


def test_another_programs_database_on_a_server_is_left_alone(postgres, credentials, icepoint):
    postgres.execute(name := postgres.new_database(), "CREATE TABLE jobs (salary integer)")
    assert "another program's database" in icepoint("database", "use", postgres.url(name))[2]
    assert postgres.execute(name, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'") == [("jobs",)]


def test_a_record_that_cannot_be_read_is_refused_in_one_line(benches):
    database, job = benches.open(), small_job()
    database.save_job(job)
    benches.execute("""UPDATE jobs SET content = replace(content, '"sample":', '"unheard_of":')""")
    with pytest.raises(InputError, match=r"newer Icepoint .Job unheard_of"):
        database.load(job.uid)


def test_a_new_file_that_another_program_is_just_opening_is_waited_for(tmp_path, monkeypatch):
    path = tmp_path / "lab.sqlite"
    open_database(path).close()
    with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.execute("PRAGMA journal_mode=DELETE")
        other.execute("BEGIN IMMEDIATE")
        monkeypatch.setattr(_opening, "time", SimpleNamespace(sleep=lambda seconds: other.rollback()))
        with contextlib.closing(open_database(path)) as database:
            assert database.jobs() == []
        assert not other.in_transaction
