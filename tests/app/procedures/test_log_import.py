from dataclasses import replace

import numpy as np
import pytest

from app.procedures.bench import Wire
from app.procedures.catalogue import demo_named
from app.procedures.evaluation import calibration_of, obstacles
from app.procedures.job import RunSettings
from app.procedures.job_data import JobData
from app.procedures.log_import import Column, LogImport, preview_of
from app.procedures.log_import._curves import Curve, clock_shift_s
from app.procedures.measurements import LoggedSeries, Scans
from app.procedures.r5_1 import Points
from app.procedures.r5_1._hysteresis import Hysteresis
from app.procedures.r5_1._immersion import Immersion
from app.procedures.runner import run_unattended
from app.reports.certificate import missing
from app.reports.readings_csv import readings_csv
from budgets.errors import InputError
from instruments.logs import read_log
from instruments.readings import Flag
from resources.language import LANGUAGES, using_language
from tests.app.procedures.helpers import MemoryLogbook
from tests.app.procedures.log_files import HOUR_S, START_S, block, probe_c, pt100_ohm, usual_log, write_log
from tests.app.procedures.r5_1.desk import desk, device, note, result, rows_at, run_through, still_open
from tests.app.procedures.r5_5.benches import job_for, span

TRUE_K = [0.1, 0.2, 0.3]


def imported(start, path, columns=None, *, continues=False):
    draft, log = start if isinstance(start, LogImport) else LogImport.of(start), read_log(path)
    return draft.with_columns(log, columns or draft.guessed_columns(log), draft.logs, continues=continues)


def deviations_k(data):
    return [point.deviation_k for point in result(data).points]


def said(draft, level):
    return " ".join(finding.text for finding in preview_of(draft).findings if finding.level == level)


def hours(draft):
    """The hour of the log in which each measurement lies."""
    return [row.span and int((row.span.start_s - START_S) // HOUR_S) for row in preview_of(draft).rows]


def test_a_job_is_evaluated_from_a_file_and_its_certificate_names_it(tmp_path):
    data = imported(desk(), usual_log(tmp_path / "run.csv")).data
    assert deviations_k(data) == pytest.approx(TRUE_K, abs=0.002)
    assert not still_open(data)
    assert not [each for each in result(data).findings if "reached" in each.text or "drift" in each.text]
    assert "Reference (run.csv: Reference); Probe (run.csv: Probe)" in note(data, "Readings")


def test_a_job_from_files_needs_no_link_and_no_limits(tmp_path):
    data = desk(devices=[device(highest_c=300)])
    bench = data.job.bench.changed(wiring={"reference": Wire(instrument="readout"), "Probe": Wire(instrument="meter")})
    data = data.with_job(data.job.changed(bench=bench))
    assert len(obstacles(data)) == 3
    assert not obstacles(imported(data, usual_log(tmp_path / "run.csv")).data)


def test_columns_are_converted_to_the_unit_of_their_channel(tmp_path):
    times_s, t_c = block((0, 200, 400))
    columns = {"Reference (°F)": 1.8 * t_c + 32, "Probe (mOhm)": 1000 * pt100_ohm(probe_c(t_c))}
    data = imported(desk(), write_log(tmp_path / "run.csv", START_S + times_s, columns)).data
    assert deviations_k(data) == pytest.approx(TRUE_K, abs=0.002)
    assert "Reference / °F" in note(data, "Readings")


def test_a_reference_is_taken_in_ohms_or_openly_in_celsius(tmp_path):
    times_s, t_c = block((0, 200, 400))
    columns = {"Reference (Ohm)": pt100_ohm(t_c), "Probe (Ohm)": pt100_ohm(probe_c(t_c))}
    in_ohms = imported(desk(), write_log(tmp_path / "ohms.csv", START_S + times_s, columns))
    assert not in_ohms.job.bench.wiring["reference"].shows_temperature
    assert deviations_k(in_ohms.data) == pytest.approx(TRUE_K, abs=0.002)
    assert "coefficients here are not applied" in said(imported(in_ohms.data, usual_log(tmp_path / "c.csv")), "warning")


@pytest.mark.parametrize(("heading", "cause"), [("T (°C)", "calibrated by its signal in Ω"), ("T (mV)", "needs Ω")])
def test_a_resistance_thermometer_takes_no_other_quantity(tmp_path, heading, cause):
    times_s, t_c = block((0,))
    with pytest.raises(InputError, match=cause):
        imported(desk(), write_log(tmp_path / "run.csv", START_S + times_s, {heading: t_c}), {"Probe": Column("T")})


def test_one_column_cannot_be_two_channels(tmp_path):
    columns = dict.fromkeys(("reference", "Probe"), Column("Probe"))
    assert "the same column" in said(imported(desk(), usual_log(tmp_path / "run.csv"), columns), "stop")


def test_rising_and_falling_visits_are_told_apart_by_their_order(tmp_path):
    times_s, t_c = block((0, 200, 400, 200))
    shown_c = probe_c(t_c) + 0.08 * (times_s >= 3 * HOUR_S)
    columns = {"Reference (°C)": t_c, "Probe (Ohm)": pt100_ohm(shown_c)}
    draft = imported(desk(Hysteresis()), write_log(tmp_path / "run.csv", START_S + times_s, columns))
    assert hours(draft) == [0, 1, 2, 2, 3]  # the turn shares the plateau of the highest point
    assert deviations_k(draft.data) == pytest.approx(TRUE_K, abs=0.002)
    assert not still_open(draft.data)
    live = run_through(desk(Hysteresis()), lambda task, key: 0.08 * (key == "Probe" and "falling" in task.title))
    [found], [expected] = (
        [row for key, row in rows_at(each, 200).items() if "Hys" in key] for each in (draft.data, live)
    )
    assert expected > 0
    assert found == pytest.approx(expected, rel=0.02)


def test_a_missing_plateau_costs_only_its_own_point_and_a_spare_one_nothing(tmp_path):
    draft = imported(desk(), usual_log(tmp_path / "run.csv", (0, 100, 400)))
    assert hours(draft) == [0, None, 2]
    assert "1 measurement has no span" in said(draft, "open")
    assert said(draft, "note") == "Other plateaus in the log: 100 °C."


def test_the_way_to_a_point_is_judged_by_the_log(tmp_path):
    falling = imported(desk(), usual_log(tmp_path / "falling.csv", (400, 200, 0)))
    assert hours(falling) == [2, 1, 0]
    assert any("not reached from below" in finding.text for finding in result(falling.data).findings)
    detour = imported(desk(), usual_log(tmp_path / "detour.csv", (0, 300, 200, 400)))
    assert said(detour, "warning") == "200 °C in Block: the log shows that it was reached from above, not from below."
    assert "200 °C in Block: the log shows that it was reached from above" in note(detour.data, "Sequence")


def test_a_log_that_is_dated_in_the_future_gives_no_certificate(tmp_path):
    for start_s, is_refused in ((START_S, False), (4e9, True)):
        data = imported(desk(), usual_log(tmp_path / "run.csv", start_s=start_s)).data
        data = data.with_job(data.job.changed(sample=False))
        assert any("in the future" in text for text in missing(data, data.job.devices[0])) == is_refused


def test_a_set_up_that_no_temperature_shows_is_never_guessed(tmp_path):
    times_s, t_c = block((0, 200, 400, 400))
    lost_k = 0.03 * (times_s > 3 * HOUR_S)  # too little to close the gate
    columns = {"Reference (°C)": t_c, "Probe (Ohm)": pt100_ohm(probe_c(t_c) - lost_k)}
    draft = imported(desk(Immersion(depth_mm=60)), write_log(tmp_path / "run.csv", START_S + times_s, columns))
    [withdrawn] = [row for row in preview_of(draft).rows if row.task.step == "immersion"]
    assert (withdrawn.span, withdrawn.state) == (None, "set its span by hand")
    assert draft.data.readings(draft.tasks[2], "Probe").mean_c == pytest.approx(400.3, abs=0.002)
    draft = draft.with_span(withdrawn.task.key, (START_S + 3.5 * HOUR_S, START_S + 3.9 * HOUR_S))
    assert draft.data.readings(withdrawn.task, "Probe").mean_c == pytest.approx(400.27, abs=0.002)
    assert not still_open(draft.data)


def test_a_device_that_drifts_is_named_and_hides_no_plateau(tmp_path):
    times_s, t_c = block((0, 200, 400))
    creep_k = np.clip(times_s - 2 * HOUR_S, 0, None) / HOUR_S
    columns = {"Reference (°C)": t_c, "Probe (Ohm)": pt100_ohm(t_c + creep_k)}
    draft = imported(desk(), write_log(tmp_path / "run.csv", START_S + times_s, columns))
    last = preview_of(draft).rows[-1]
    assert last.drift_k == pytest.approx((last.span.end_s - last.span.start_s) / HOUR_S, rel=0.03)
    assert said(draft, "warning").startswith("400 °C in Block: Probe drifts by")


def test_a_spike_inside_a_span_is_named(tmp_path):
    times_s, t_c = block((0, 200, 400))
    columns = {"Reference (°C)": t_c, "Probe (Ohm)": pt100_ohm(t_c + 8 * (times_s == 6600))}
    draft = imported(desk(), write_log(tmp_path / "run.csv", START_S + times_s, columns))
    draft = draft.with_span(draft.tasks[1].key, (START_S + 6200, START_S + 7000))
    assert "a spike or a step in Probe moves its mean by 0.19" in said(draft, "warning")


def test_a_resistance_beyond_the_sensors_range_is_flagged_as_in_a_run(tmp_path):
    times_s, t_c = block((0, 200, 400))
    columns = {"Reference (°C)": t_c, "Probe (Ohm)": np.where(times_s == 6600, 5e6, pt100_ohm(probe_c(t_c)))}
    data = imported(desk(), write_log(tmp_path / "run.csv", START_S + times_s, columns)).data
    assert data.readings(data.plan[1], "Probe").flagged == 1
    assert deviations_k(data) == pytest.approx(TRUE_K, abs=0.002)


def test_a_second_file_continues_the_first(tmp_path):
    first = imported(desk(), usual_log(tmp_path / "monday.csv", (0, 200)))
    second = usual_log(tmp_path / "tuesday.csv", (400,), START_S + 24 * HOUR_S)
    assert first.seems_continued_by(read_log(second))
    both = imported(first.data, second, continues=True)
    assert deviations_k(both.data) == pytest.approx(TRUE_K, abs=0.002)
    assert "monday.csv: Probe + tuesday.csv: Probe" in note(both.data, "Readings")
    assert both.data.attempts[-1].began_s == START_S + 24 * HOUR_S
    with pytest.raises(InputError, match="overlap"):
        imported(both, second, continues=True)


def test_two_files_with_clocks_of_their_own(tmp_path):
    times_s, t_c = block((0, 200, 400))
    reference = write_log(tmp_path / "bridge.csv", START_S + times_s, {"Reference (°C)": t_c})
    probe = write_log(tmp_path / "meter.csv", times_s[::3], {"Probe (Ohm)": pt100_ohm(probe_c(t_c))[::3]}, dated=False)
    draft = imported(imported(desk(), reference), probe)
    with pytest.raises(InputError, match="Enter when its first row was taken"):
        draft.changes()
    proposed_s = preview_of(draft).proposed_offsets_s["meter.csv"]
    assert proposed_s == pytest.approx(START_S, abs=3)
    assert deviations_k(draft.with_offset("meter.csv", proposed_s).data) == pytest.approx(TRUE_K, abs=0.002)


def test_two_loggers_whose_files_have_one_name_keep_their_own_clocks(tmp_path):
    times_s, t_c = block((0, 200))
    draft = LogImport.of(desk(devices=[device(name, kind="digital") for name in "AB"]))
    for name, late_s in (("A", 0), ("B", 90)):
        path = write_log(tmp_path / "data.csv", START_S + late_s + times_s, {"T (°C)": t_c})
        draft = imported(draft, path, {name: Column("T")})
    logs = draft.with_offset("data.csv (2)", -90).logs
    assert [(log.origin, log.clock_offset_s) for log in logs.values()] == [("data.csv: T", 0), ("data.csv (2): T", -90)]
    assert not said(draft, "stop")


def test_spans_follow_the_clock_and_earlier_ones_are_kept(tmp_path):
    first = imported(desk(), usual_log(tmp_path / "run.csv")).data
    assert not LogImport.of(first).changes()[0]
    assert not imported(first, tmp_path / "run.csv").changes()[0]
    later = LogImport.of(first).with_offset("run.csv", -1234.567).data
    assert deviations_k(later) == deviations_k(first)
    assert "shifted by -1234.567 s" in note(later, "Readings").replace("−", "-")
    assert [each.uid for each in later.attempts] == [each.uid for each in first.attempts]
    assert [[bool(span.discarded) for span in each.spans] for each in later.attempts] == [[True, False]] * 3


def test_a_span_is_taken_away_and_set_again_by_hand_in_its_place_in_history(tmp_path):
    first = imported(desk(), usual_log(tmp_path / "run.csv")).data
    key = first.plan[1].key
    without = LogImport.of(first).with_span(key, None).data
    assert "1 measurement has no span in the log yet" in " ".join(still_open(without))
    again = LogImport.of(without).with_span(key, (START_S + 6000, START_S + 7000)).data
    assert [each.setpoint_c for each in again.attempts] == [0, 200, 400]
    assert len(again.readings(again.plan[1], "Probe").signals) == 51
    assert "chose the averaged span for: 200 °C in Block." in note(again, "Stability")


@pytest.mark.parametrize(
    ("kept", "cause"),
    [(slice(0, 3), "covers only 1[0-9] %"), (slice(0, 0), "no reading in this span"), (slice(0, 19), None)],
)
def test_a_log_must_cover_the_span_of_a_run(kept, cause):
    data = desk(devices=[device(kind="digital", resolution_k=0.01)])
    bench = data.job.bench.changed(wiring=data.job.bench.wiring | {"Probe": Wire(by="log")})
    data = run_through(data.with_job(data.job.changed(bench=bench)))
    start_s = data.attempts[0].average[0]
    times_s = np.concatenate((start_s - 5 * np.arange(30.0, 0, -1), start_s + 5 * np.arange(20.0)[kept]))
    data = replace(data, logs={"Probe": LoggedSeries("Probe", "a.csv: T", "°C", times_s, np.zeros(len(times_s)))})
    if cause:
        with pytest.raises(InputError, match=cause):
            data.readings(data.plan[0], "Probe")
    else:
        assert len(data.readings(data.plan[0], "Probe").signals) == 19


@pytest.mark.parametrize("behind_s", [0, 437, -3600, 400 * 86400])
def test_the_clock_is_found_on_even_stairs_whatever_the_logger_is_off_by(behind_s):
    times_s, t_c = block((50, 100, 150, 200, 250), step_s=5)
    logger = Curve(START_S + times_s[200::12] - behind_s, np.round(probe_c(t_c[200::12]) + 0.5, 1))
    assert clock_shift_s(Curve(START_S + times_s, t_c), logger) == pytest.approx(behind_s, abs=2)


def test_no_clock_is_proposed_without_a_shared_step():
    times_s, t_c = block((50, 100, 150))
    assert clock_shift_s(Curve(times_s, t_c), Curve(times_s, np.full(len(t_c), 100.0))) is None
    assert clock_shift_s(Curve(times_s, t_c), Curve(times_s, t_c[::-1])) is None
    assert clock_shift_s(Curve(times_s[120:170], t_c[120:170]), Curve(times_s, t_c)) is None


@pytest.fixture(scope="module")
def simulated():
    logbook = MemoryLogbook()
    with demo_named("dry-block").serving() as (job, _bench):
        job = job.with_inputs(Points(temperatures_c=(0, 100))).with_inputs(RunSettings(interval_s=20))
        data = run_unattended(JobData(job), logbook)
    return data, [(each, Scans.joined(logbook.scans[each.uid], len(each.channels))) for each in data.attempts]


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_export_of_a_simulated_run_reads_back_and_marks_the_job(simulated, tmp_path, language):
    data, history = simulated
    with using_language(language):
        (tmp_path / "raw.csv").write_bytes(readings_csv(data, history))
    real = JobData(data.job.changed(sample=False))
    again = imported(real, tmp_path / "raw.csv").data
    assert again.simulated
    assert not real.simulated
    for each in data.job.devices:
        found, live = ([point.deviation_k for point in calibration_of(job, each).points] for job in (again, data))
        assert found == pytest.approx(live, abs=0.004)
    (tmp_path / "again.csv").write_bytes(readings_csv(again, []))
    assert read_log(tmp_path / "again.csv").simulated


def test_an_export_with_its_columns_moved_and_one_deleted_is_still_simulated(simulated, tmp_path):
    lines = [line.split(",") for line in readings_csv(*simulated).decode("utf-8-sig").splitlines()]
    text = "\n".join(",".join(cells[index] for index in (7, 0, 5, 4, 3, 2, 6)) for cells in lines)
    (tmp_path / "raw.csv").write_text(text + "\n", "utf-8")
    log = read_log(tmp_path / "raw.csv")
    assert log.simulated
    assert log.channel("Pt100 A").first == simulated[1][0][1].signals[0, 1]


def test_flagged_readings_of_an_export_stay_invalid(simulated, tmp_path):
    data, [(attempt, scans), *_later] = simulated
    flags = scans.flags.copy()
    flags[3, 1] = Flag.OUT_OF_RANGE
    real = JobData(data.job.changed(sample=False))
    history = [(attempt.changed(simulated=False), replace(scans, flags=flags))]
    (tmp_path / "raw.csv").write_bytes(readings_csv(real, history))
    log = read_log(tmp_path / "raw.csv")
    assert not log.simulated
    assert [(each.name, each.unit) for each in log.channels] == [(n, "Ω") for n in ("Reference", "Pt100 A", "Pt100 B")]
    expected = np.where(flags == Flag.GOOD, scans.signals, np.nan)
    np.testing.assert_array_equal(np.column_stack([each.values for each in log.channels]), expected)


def test_a_real_air_bath_settles_after_its_ramp(shared):
    data = desk(Points(temperatures_c=(25, 35)), devices=[device(kind="digital", resolution_k=0.001)], target_u_k=0.1)
    columns = {"reference": Column("box_temp", "°C"), "Probe": Column("dut_temp")}
    log = read_log(shared / "logs" / "air_bath.dsv")
    low, high = preview_of(LogImport.of(data).with_columns(log, columns, {})).rows
    assert low.span is None
    assert high.mean_c == pytest.approx(35, abs=0.01)
    assert high.span.start_s > log.start_unix_s() + 1306  # the set-point arrives at 11:32:56


def test_an_indicator_from_a_file_is_warned_that_the_source_is_not_in_it(tmp_path):
    times_s, t_c = block((100, 300))
    data = JobData(job_for("indicator", [span("pt100", 2, (100, 300))]))
    data = imported(data, write_log(tmp_path / "run.csv", START_S + times_s, {"Device (°C)": t_c + 0.2})).data
    assert deviations_k(data) == pytest.approx([0.2, 0.2], abs=0.02)
    assert any("does not show the source" in finding.text for finding in result(data).findings)


def test_a_meter_is_matched_from_a_file_with_spans_set_by_hand(tmp_path):
    """The lab note, table 14."""
    job = demo_named("meter-matching").job
    data = JobData(job.without_device(job.devices[1].uid))
    means = {"Reference meter (Ohm)": (999.797561, 1099.987622), "Meter 1 (Ohm)": (999.86693, 1100.05961)}
    columns = {name: np.repeat(ohms, 400) for name, ohms in means.items()}
    draft = imported(data, write_log(tmp_path / "run.csv", START_S + 10.0 * np.arange(800), columns))
    assert hours(draft) == [None] * 4
    for task, start_s in zip(draft.tasks, START_S + np.array([0, 2000, 4000, 6000]), strict=True):
        draft = draft.with_span(task.key, (start_s, start_s + 1900))
    k0, k1 = (case.result.value for case in result(draft.data).further_cases)
    assert (k0, k1) == (pytest.approx(-0.04323, abs=1e-4), pytest.approx(0.99997386, abs=1e-7))
    assert not result(draft.data).findings
