from datetime import UTC, datetime

import pytest

from budgets.errors import InputError
from instruments.logs import AmbiguousLogError
from tests.instruments.logs.conftest import readings, times, warned

BERLIN = "CET-1CEST,M3.5.0,M10.5.0/3"
NEW_YORK = "EST5EDT,M3.2.0,M11.1.0"


def table(*stamps, heading="Time"):
    return f"{heading};Ref\n" + "".join(f"{stamp};{row}.5\n" for row, stamp in enumerate(stamps))


@pytest.mark.parametrize(
    "stamp",
    [
        *("2024-03-25 14:05:09", "2024-03-25T14:05:09", "2024/3/25 14:05:09", "2024.03.25_14:05:09"),
        *("25.03.2024 14:05:09", "25. 3. 2024 14.05.09", "25/03/2024-14:05:09", "3/25/2024 2:05:09 pm"),
        *("25 Mar 2024 14:05:09", "25-MAR-24 14:05:09", "25. März 2024 14:05:09", "March 25, 2024 2:05:09 P.M."),
        *("Mon, 25 Mar 2024 14:05:09", "20240325T140509", "2024年3月25日 14:05:09", "2024-03-25 14:05:09,000"),
        *("25 mars 2024 14:05:09", "2024-03-25_14-05-09"),
    ],
)
def test_spellings(read, stamp):
    assert read(table(stamp)).start == datetime(2024, 3, 25, 14, 5, 9)


def test_twelve_hour_clock(read):
    log = read(table("3/25/24 11:59:00 PM", "3/26/24 12:00:00 AM", "3/26/24 12:00:00 PM", "3/26/24 1:00:00 PM"))
    assert times(log) == [0, 60, 43_260, 46_860]


def test_midnight_written_as_a_date_alone(read):
    assert times(read(table("25.03.2024 23:59", "26.03.2024", "26.03.2024 00:01"))) == [0, 60, 120]


def test_an_order_that_changes_only_the_start_stays_open(read):
    text = table("03/04/2024 10:00", "03/04/2024 10:01")
    log = read(text)
    assert (log.start, times(log)) == (None, [0, 60])
    assert log.question.answers == {"dmy": "day first: 2024-04-03", "mdy": "month first: 2024-03-04"}
    with pytest.raises(AmbiguousLogError, match="line 2: which date is 03/04/2024 10:00"):
        log.start_unix_s()
    assert read(text, date_order="mdy").start == datetime(2024, 3, 4, 10)


def test_an_order_that_changes_the_times_is_asked(read):
    text = table("01/02/2024 10:00", "01/03/2024 10:00")
    with pytest.raises(AmbiguousLogError) as asked:
        read(text)
    assert asked.value.question.option == "date_order"
    assert [read(text, date_order=order).duration_s / 86_400 for order in ("dmy", "mdy")] == [29, 1]


def test_midnight_shows_the_order(read):
    log = read(table("03/04/2024 23:59", "03/05/2024 00:01"))
    assert (log.start, times(log)) == (datetime(2024, 3, 4, 23, 59), [0, 120])
    assert warned(log, "month first")


def test_a_wrong_order_is_refused_and_a_wrong_date_dropped(read):
    with pytest.raises(InputError, match="cannot be read month first"):
        read(table("25/03/2024 10:00"), date_order="mdy")
    log = read(table("2024-02-29 10:00", "2024-02-30 10:01", "2024-02-29 10:61", "2024-02-29 10:03"))
    assert (times(log), log.dropped_rows) == ([0, 180], 2)


@pytest.mark.parametrize(("rule", "hours_ahead"), [("UTC0", 0), (BERLIN, 2), (NEW_YORK, -4), ("IST-5:30", 5.5)])
def test_stamps_without_a_zone_are_local_time(read, local_zone, rule, hours_ahead):
    local_zone(rule)
    noon = datetime(2024, 7, 1, 12, tzinfo=UTC).timestamp()
    assert read(table("2024-07-01 12:00")).start_unix_s() == noon - hours_ahead * 3600
    assert read(table("2024-07-01 12:00Z")).start_unix_s() == noon
    assert read(table("2024-07-01 17:30+05:30")).start_unix_s() == noon
    assert read(table("2024-07-01 07:00", heading="Time GMT-05:00")).start_unix_s() == noon
    assert read(table("2024-07-01 14:00"), time_zone="Europe/Berlin").start_unix_s() == noon
    assert read(table(int(noon))).start_unix_s() == noon


AUTUMN = ("2024-10-27 02:40", "2024-10-27 02:50", "2024-10-27 02:00", "2024-10-27 02:10")
SPRING = ("2024-03-31 01:40", "2024-03-31 01:50", "2024-03-31 03:00", "2024-03-31 03:10")


@pytest.mark.parametrize(
    ("rule", "stamps", "zone"),
    [(BERLIN, AUTUMN, None), (BERLIN, SPRING, None), ("UTC0", AUTUMN, None), (NEW_YORK, SPRING, "Europe/Berlin")],
)
def test_daylight_saving_is_taken_out(read, local_zone, rule, stamps, zone):
    local_zone(rule)
    log = read(table(*stamps), time_zone=zone)
    assert times(log) == [0, 600, 1200, 1800]
    assert warned(log, "daylight saving at line 4")


def test_an_hour_that_may_be_daylight_saving_elsewhere_is_named(read, local_zone):
    local_zone("UTC0")
    log = read(table(*SPRING))
    assert times(log) == [0, 600, 4800, 5400]
    assert warned(log, "jumps an hour ahead at line 4")


def test_a_logger_that_ignores_daylight_saving(read, local_zone):
    local_zone(BERLIN)
    log = read(table(*(f"2024-10-27 0{hour}:{minute}" for hour in (1, 2, 3) for minute in ("00", "30"))))
    assert times(log) == [1800 * row for row in range(6)]
    assert warned(log, "its clock ran on")


def test_offsets_in_the_stamps(read):
    log = read(table("2024-10-27T02:59:00+02:00", "2024-10-27T02:00:00+01:00"))
    assert (times(log), log.start.isoformat(), log.warnings) == ([0, 60], "2024-10-27T02:59:00+02:00", ())


def test_midnight_without_dates(read):
    log = read(table("23:59:40", "23:59:50", "00:00:00", "00:00:10"))
    assert (times(log), log.start) == ([0, 10, 20, 30], None)
    assert warned(log, "midnight")
    with pytest.raises(InputError, match="has no dates"):
        log.start_unix_s()


def test_a_clock_that_goes_back_is_asked_about(read):
    text = table(*(f"2024-05-13 10:00:{second}" for second in (20, 30, 40, 15, 25)))
    with pytest.raises(AmbiguousLogError, match="line 5: the time goes back by 25 s"):
        read(text)
    joined, ordered = read(text, backwards="join"), read(text, backwards="sort")
    assert times(joined) == [0, 10, 20, 30, 40]
    assert warned(joined, "estimates")
    assert (times(ordered), readings(ordered)["Ref"][1]) == ([0, 5, 10, 15, 25], [3.5, 0.5, 4.5, 1.5, 2.5])
    assert ordered.start == datetime(2024, 5, 13, 10, 0, 15)


def test_newest_first(read):
    log = read(table("2024-05-13 10:02", "2024-05-13 10:01", "2024-05-13 10:00"))
    assert (readings(log)["Ref"][1], log.start) == ([2.5, 1.5, 0.5], datetime(2024, 5, 13, 10))
    assert warned(log, "turned round")


def test_gaps_and_equal_times_are_named(read):
    log = read(table(0, 1, 1, 2, 3, 7203, heading="Time (s)"))
    assert warned(log, "before line 7, lasts 120 min")
    assert warned(log, "1 row has the same time")


@pytest.mark.parametrize(
    ("heading", "stamps", "step_s", "assumed"),
    [
        ("Time (min)", (0, 0.5), 30, False),
        ("time_s", (10, 15), 5, False),
        ("t / h", (1, 2), 3600, False),
        ("Seconds", (0, 5), 5, False),
        ("Elapsed [ms]", (0, 250), 0.25, False),
        ("timestamp", (1715594400000, 1715594400500), 0.5, False),
        ("Time", (0, 2), 2, True),
        ("Date", (45425.5, 45425.50069444444), 60, True),
    ],
)
def test_counted_times(read, heading, stamps, step_s, assumed):
    log = read(table(*stamps, heading=heading))
    assert (times(log), list(readings(log)), warned(log, "names no unit")) == ([0, step_s], ["Ref"], assumed)


def test_options_name_the_times(read):
    assert times(read("0;20.5\n2;20.6\n", time_column="1", time_unit="min")) == [0, 120]
    assert times(read("Ref\n20.5\n20.6\n", interval_s=5)) == [0, 5]
    assert list(readings(read(table(0, 2), time_column="none"))) == ["Time", "Ref"]
    with pytest.raises(InputError, match="no column Clock"):
        read(table(0, 2), time_column="Clock")
    with pytest.raises(InputError, match="not a known time zone"):
        read(table("10:00"), time_zone="Mars/Olympus")


def test_the_finest_times_are_taken_and_a_reading_is_no_time(read):
    assert times(read("Date,Elapsed (s),T\n2024-05-13,0,20.1\n2024-05-13,5,20.2\n")) == [0, 5]
    assert list(readings(read("Stamp,Real time temp\n10:00:00,20.2\n10:00:01,20.1\n"))) == ["Real time temp"]
