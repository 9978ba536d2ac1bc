"""Seeded trials: any form gives the same readings, and any damage gives a log or an InputError."""

import random
from datetime import datetime, timedelta

import numpy as np
import pytest

from budgets.errors import InputError
from instruments.logs import AmbiguousLogError
from tests.instruments.logs.conftest import readings, times
from tests.instruments.logs.test_formats import BENCHLINK, KEITHLEY, SEGMENT, labview
from tests.instruments.logs.test_tables import SAME, workbook

pytestmark = pytest.mark.filterwarnings("error")

SPELLINGS = ("%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S", "%d/%m/%Y-%H:%M:%S", "%Y/%m/%d|%H:%M:%S")
SAMPLES = (
    BENCHLINK,
    KEITHLEY
    + "Index,Reading,Unit,Date,Time,Fractional Seconds,Channel\n"
    + "1,0.1,Ohm,04/09/2022,08:30:00,.25,1\n" * 3,
    labview("No", SEGMENT + "X0|0|0\nDelta_X|1|2\n", "X_Value|A|B|Comment\n|8,0|7,0\n|8,1|7,1\n"),
    labview("Multi", SEGMENT, "X_Value|A|X_Value|B\n0|8,0|0,2|7,0\n1|8,1|0,5|7,1\n"),
    '"","A (C)"\n"1649493000","8.1"\n"1649493010",""\n"1649493020","8.2"\n',
    "Date;T\n45425,5;1\n45425,51;2\n",
    "1,5\n2,5\n3\n",
    *SAME.values(),
)
DAMAGE = (*'\n\r\t ,;|".:-+/eE09#%([°−\0\ufeff', "", "1e999", "9" * 30, "nan", "PM", "+99:00", "0000", "Z", "٣", "1e13")


@pytest.mark.parametrize("seed", range(4))
def test_any_form_gives_the_same_readings(read, seed):
    rng = random.Random(seed)
    for _ in range(50):
        separator, mark = rng.choice([",.", ";.", ";,", "\t.", "\t,"])
        start = datetime(2024, rng.choice([1, 6, 8]), rng.randint(13, 28), rng.randrange(24), rng.randrange(60))
        seconds = np.cumsum([0, *(rng.randint(1, 300) for _ in range(rng.randrange(30)))]).tolist()
        digits, spelling, quote = rng.choice([1, 2, 4, 6]), rng.choice(SPELLINGS), rng.choice(["", '"'])
        values = {f"P{n}": [round(rng.uniform(-200, 1200), digits) for _ in seconds] for n in range(rng.randint(1, 5))}
        rows = [["Date", "Time"] if "|" in spelling else ["Time"]]
        rows[0] += [f"{name} (°C)" for name in values]
        for second, *row in zip(seconds, *values.values(), strict=True):
            stamp = (start + timedelta(seconds=second)).strftime(spelling).split("|")
            rows += [stamp + [f"{value:.{digits}f}".replace(".", mark) for value in row]] + [[]] * (rng.random() < 0.1)
        lines = [separator.join(quote + cell + quote for cell in row) for row in rows]
        lines[:0] = rng.choice([[], ["Bath 2"], [f"Serial{separator}4711", ""]])
        log = read(rng.choice(["\n", "\r\n", "\r"]).join(lines), rng.choice(["utf-8", "utf-16", "cp1252"]))
        assert readings(log) == {name: ("°C", column) for name, column in values.items()}
        assert (times(log), log.start, log.dropped_rows) == (seconds, start, 0)


def check(read, content, rng):
    """Answer each question at random. None may come twice."""
    options = {}
    while True:
        try:
            log = read(content, **options)
        except AmbiguousLogError as error:
            question = error.question
        except InputError as error:
            return len(str(error).splitlines()) == 1
        else:
            break
        assert question.option not in options
        options[question.option] = rng.choice(list(question.answers))
    assert len({channel.name for channel in log.channels}) == len(log.channels) > 0
    for channel in log.channels:
        assert len(channel.times_s) == len(channel.values) > 0
        assert np.isfinite(channel.times_s).all()
        assert (np.diff(channel.times_s, prepend=0) >= 0).all()
        assert not (np.abs(channel.values) >= 9.9e37).any()
    return True


@pytest.mark.parametrize("seed", range(4))
def test_damaged_text_gives_a_log_or_a_refusal(read, seed):
    rng = random.Random(seed)
    for _ in range(250):
        text = rng.choice(SAMPLES)
        for _ in range(rng.randint(1, 6)):
            at = rng.randrange(len(text) + 1)
            piece = rng.choice(DAMAGE) if rng.random() < 0.8 else text[rng.randrange(len(text) + 1) :][:40]
            text = text[:at] + piece + text[at + rng.choice([0, 0, 1, 1, 4, 30]) :]
        assert check(read, text.encode(rng.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), "replace"), rng), text


def test_damaged_bytes_give_a_log_or_a_refusal(read, tmp_path):
    rng = random.Random(0)
    book = workbook(tmp_path / "a.xlsx", Data=[["Time", "A"], [datetime(2024, 5, 3), 1.5]]).read_bytes()
    for _ in range(100):
        content = bytearray(rng.choice([book, BENCHLINK.encode("utf-16"), rng.randbytes(200)]))
        for _ in range(rng.randint(1, 4)):
            content[rng.randrange(len(content))] = rng.randrange(256)
        assert check(read, bytes(content), rng)
