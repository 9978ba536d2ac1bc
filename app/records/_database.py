"""The lab's database, as the window, the runner and scripts use it."""

import contextlib
import datetime
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import sqlalchemy as sql

from app.procedures.issue import CertificateFiles, Issue
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.lab import Lab
from app.procedures.measurements import Attempt, LogbookError, LoggedSeries, Scans
from app.records import _certificates, _job_file
from app.records._certificates import IssuedCertificate
from app.records._changes import Change, changes, word
from app.records._claims import Claims
from app.records._copying import write_backup
from app.records._formats import spare_path
from app.records._job_changes import job_changes
from app.records._jobs import JobEntry, list_jobs, no_job, open_title, read_data, read_job, write_job
from app.records._mentions import register_parts
from app.records._opening import bench_folder, close_store, lab_file, open_file, open_server
from app.records._readings import put_attempt, put_log, read_attempts, read_scans
from app.records._register import Register
from app.records._server import configured_server
from app.records._spool import Spool
from app.records._store import Store, has_words, parsed, put, read_setting
from app.records._tables import ATTEMPTS, CLAIMS, JOBS, SETTINGS
from app.records._trail import LAB, TrailEntry, conflict, note, read_trail
from app.settings import read_settings
from budgets.errors import InputError
from resources.folders import data_folder
from resources.language import N_, _

__all__ = ["Database", "open_database"]


class Database:
    """Any thread may use it. A failure is an `InputError`, except in `record`, which is the runner's logbook.

    An edit is stored only if it started from what is stored; else it is a `ConflictError`. The caller says where it
    started by ``before``. Without that, it is the state that this object first loaded or last saved.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self.register = Register(store)
        self._jobs_seen: dict[str, Job] = {}
        self._lab_seen: Lab | None = None
        if store.path:
            folder = bench_folder(store.path)
        else:
            with store.reading() as connection:
                folder = data_folder("server", read_setting(connection, "identity")).absolute()
        self._claims = Claims(store, folder)
        self._spool = None if store.path else Spool(store, self._claims, folder)

    @property
    def location(self) -> str:
        """The file, or the server's URL without its password."""
        return self._store.name

    @property
    def technician(self) -> str:
        """Who is working. The trail names them, beside the computer's account."""
        return self._store.technician

    @technician.setter
    def technician(self, name: str) -> None:
        self._store.technician = name

    @property
    def unsent(self) -> str:
        """Why readings are waiting on this computer for the server; nothing if none are. Asking takes no time."""
        return self._spool.problem if self._spool else ""

    def close(self) -> None:
        """Let go of the file or the server."""
        if spool := self._spool:
            self._spool = None
            spool.close()
        for job_uid in self._claims.held():
            with contextlib.suppress(InputError):
                self._claims.release(job_uid)
        close_store(self._store)

    # The lab and the trail

    def lab(self) -> Lab:
        """Return the lab as new jobs copy it."""
        with self._store.reading() as connection:
            lab = parsed(Lab, read_setting(connection, LAB) or "{}")
        self._lab_seen = self._lab_seen or lab
        return lab

    def save_lab(self, lab: Lab, before: Lab | None = None) -> None:
        """Store the lab."""
        with self._store.writing() as connection:
            stored = parsed(Lab, read_setting(connection, LAB) or "{}")
            if stored != lab:
                if stored != (before or self._lab_seen or Lab()):
                    raise conflict(connection, LAB, _("Laboratory"))
                put(connection, SETTINGS, {"key": LAB}, {"content": lab.model_dump_json()})
                note(self._store, connection, LAB, lab.name, "changed", changes(stored, lab))
        self._lab_seen = lab

    def trail(self, uid: str = "", search: str = "", limit: int = 500) -> list[TrailEntry]:
        """Return the newest lines first: all, or those of a job, an entry or "lab", that hold each word."""
        with self._store.reading() as connection:
            return read_trail(connection, uid, search, limit)

    # Jobs

    def save_job(self, job: Job, before: Job | None = None) -> None:
        """Store a new or edited job. Its customer and devices go into the register."""
        with self._store.writing() as connection:
            stored = read_job(connection, job.uid)
            if stored != job:
                if stored:
                    open_title(connection, job.uid)
                    if stored != (before or self._jobs_seen.get(job.uid)):
                        raise conflict(connection, job.uid, stored.title)
                    self._claims.refuse_running(connection, job.uid, own=False)
                    _certificates.refuse_removal(connection, stored, job)
                found = list(job_changes(stored, job, lambda: read_data(connection, job.uid)))
                write_job(connection, job, is_new=stored is None)
                if found:
                    note(self._store, connection, job.uid, job.title, "changed" if stored else "created", found)
                register_parts(self._store, connection, stored, job)
        self._jobs_seen[job.uid] = job

    def jobs(self, search: str = "", limit: int = 200) -> list[JobEntry]:
        """Return the jobs whose order, devices or certificate numbers hold each word, the last changed first."""
        with self._store.reading() as connection:
            return list_jobs(connection, *has_words(JOBS.c.search, search), limit=limit)

    def load(self, job_uid: str) -> JobData:
        """Return a job with all that its evaluation needs."""
        self._hand_over(job_uid)
        with self._store.reading() as connection:
            data = read_data(connection, job_uid)
        self._jobs_seen.setdefault(job_uid, data.job)
        return data

    def history(self, job_uid: str, outcome: str | None = None) -> list[tuple[Attempt, Scans]]:
        """Return each attempt with every scan that it took."""
        self._hand_over(job_uid)
        with self._store.reading() as connection:
            attempts = [each for each in read_attempts(connection, job_uid) if outcome in (None, each.outcome)]
            return [(attempt, read_scans(connection, attempt)) for attempt in attempts]

    # Runs

    @contextlib.contextmanager
    def claim(self, job_uid: str) -> Iterator[JobData]:
        """Keep others from running or changing a job, and give it as it is stored. Hold this around a run."""
        self._hand_over(job_uid)
        self._claims.take(job_uid)
        try:
            self.close_interrupted(job_uid)
            yield self.load(job_uid)
        finally:
            with contextlib.suppress(InputError):
                self._hand_over(job_uid)
            with contextlib.suppress(InputError):
                self._claims.release(job_uid)

    def record(self, job_uid: str, attempt: Attempt, scans: Scans) -> None:
        """Store an attempt as it now stands, with its new scans. For a server they wait on this computer's disk."""
        try:
            if self._spool:
                self._spool.add(job_uid, attempt, scans)
            else:
                with self._store.writing() as connection:
                    put_attempt(self._store, connection, job_uid, open_title(connection, job_uid), attempt, scans)
        except InputError as error:
            raise LogbookError(str(error)) from error
        if who := self._claims.lost.get(job_uid):
            raise LogbookError(
                _("{who} has taken this job over while the server was out of reach. Stop this run").format(who=who)
            )

    def save_attempts(self, job_uid: str, attempts: Sequence[Attempt], logs: Sequence[LoggedSeries] = ()) -> None:
        """Store attempts that have no new scans, and imported logs in place of those of the same channels."""
        self._hand_over(job_uid)
        with self._store.writing() as connection:
            title = open_title(connection, job_uid)
            self._claims.refuse_running(connection, job_uid, own=False)
            for attempt in attempts:
                put_attempt(self._store, connection, job_uid, title, attempt)
            for log in logs:
                put_log(self._store, connection, job_uid, title, log)

    def interrupted(self) -> list[JobEntry]:
        """Return the jobs whose run was cut off on this bench, and that nobody is running now."""
        self._hand_over()
        running = sql.select(ATTEMPTS.c.job).where(ATTEMPTS.c.outcome == "running")
        elsewhere = sql.select(CLAIMS.c.job).where(CLAIMS.c.bench != self._claims.bench)
        with self._store.reading() as connection:
            jobs = list_jobs(connection, JOBS.c.uid.in_(running), JOBS.c.uid.not_in(elsewhere), ~JOBS.c.frozen)
            return [job for job in jobs if not self._claims.runner(connection, job.uid)]

    def close_interrupted(self, job_uid: str) -> None:
        """Mark the attempt in which a job's run was cut off as stopped. Its readings stay."""
        self._hand_over(job_uid)
        cause = _("the program was ended")
        with self._store.writing() as connection:
            self._claims.refuse_running(connection, job_uid, own=False)
            for attempt in (each for each in read_attempts(connection, job_uid) if each.outcome == "running"):
                last_s = float(read_scans(connection, attempt).times_s.max(initial=attempt.began_s))
                spans = [span if span.end_s else span.changed(end_s=last_s, discarded=cause) for span in attempt.spans]
                stopped = attempt.changed(outcome="stopped", note=cause, spans=spans)
                put_attempt(self._store, connection, job_uid, open_title(connection, job_uid), stopped)

    # Certificates

    def next_number(self) -> str:
        """Return the number that a certificate would get now. It is not taken."""
        with self._store.reading() as connection:
            return _certificates.next_number(connection, datetime.date.today())[0]

    def continue_numbers_at(self, count: int) -> None:
        """Go on from a higher count in the present series, as after numbers that were given without Icepoint."""
        with self._store.writing() as connection:
            _certificates.continue_at(self._store, connection, count)

    def issue_certificate(
        self, data: JobData, device_uid: str, render: Callable[[Issue], CertificateFiles], *, reason: str = ""
    ) -> IssuedCertificate:
        """Take the next number and freeze job and files, all or nothing. A device's second one is an amendment."""
        self._hand_over(data.job.uid)
        with self._store.writing() as connection:
            self._claims.refuse_running(connection, data.job.uid)
            return _certificates.issue(self._store, connection, data, device_uid, render, reason)

    def certificates(self, job_uid: str) -> list[IssuedCertificate]:
        """Return a job's certificates in the order in which they were issued."""
        with self._store.reading() as connection:
            return _certificates.read_certificates(connection, job_uid)

    def certified_data(self, certificate: IssuedCertificate) -> JobData:
        """Return the data that a certificate was made from, however its job has been amended since."""
        with self._store.reading() as connection:
            return _certificates.certified_data(connection, certificate)

    def is_frozen(self, job_uid: str) -> bool:
        """Tell whether a job is closed to changes."""
        with self._store.reading() as connection:
            return bool(connection.scalar(sql.select(JOBS.c.frozen).where(JOBS.c.uid == job_uid)))

    def reopen(self, job_uid: str, reason: str) -> None:
        """Let a frozen job be corrected. Its certificates stay as they are until they are amended."""
        if not reason.strip():
            raise InputError(_("Give the reason for reopening the job"))
        with self._store.writing() as connection:
            if not (jobs := list_jobs(connection, JOBS.c.uid == job_uid)):
                raise no_job(job_uid)
            if jobs[0].frozen:
                put(connection, JOBS, {"uid": job_uid}, {"frozen": False})
                change = Change((word(N_("Reason")),), None, reason.strip())
                note(self._store, connection, job_uid, jobs[0].title, "reopened", [change])

    # Files

    def back_up(self, path: Path | None = None) -> Path:
        """Write all of the database to one file, by default a new one in the data folder, and return it."""
        self._hand_over()
        path = path or spare_path(data_folder("backups"), "icepoint")
        write_backup(self._store, path)
        return path

    def export_job(self, job_uid: str, path: Path) -> None:
        """Write a job with its readings, logs, certificates and trail to one file."""
        self._hand_over(job_uid)
        _job_file.export_job(self._store, job_uid, path)

    def import_job(self, path: Path) -> str:
        """Take in a job file, and return the job's uid. A job that is here is only ever brought forward."""
        job_uid = _job_file.import_job(self._store, self._claims, path)
        self._jobs_seen.pop(job_uid, None)
        return job_uid

    def _hand_over(self, job_uid: str | None = None) -> None:
        """Readings that wait for a job which has been frozen meanwhile stay here, and keep nobody from reading it."""
        if self._spool:
            try:
                self._spool.hand_over(job_uid)
            except InputError:
                if job_uid and not self.is_frozen(job_uid):
                    raise


def open_database(path: Path | None = None) -> Database:
    """Open the lab's database as the settings name it, or the one in a file, and make it if it is not there."""
    server = None if path else configured_server()
    technician = str(read_settings().get("technician", ""))
    store = open_server(server) if server else open_file(path or lab_file())
    store.technician = technician
    try:
        return Database(store)
    except BaseException:
        store.close()
        raise
