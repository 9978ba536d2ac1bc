import contextlib
import math

import pytest
import tomli_w
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from budgets.errors import InputError
from budgets.fields import Record
from budgets.sensors import AnySensor, CallendarVanDusen, read_sensor, standard_sensor, write_sensor
from tests.budgets.sensors.samples import SAMPLES

seeded = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
CVD = 'kind = "cvd"\nr0 = 100\na = 3.9083e-3\nb = -5.775e-7\nc = -4.183e-12\n'


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sensor.toml"


def read(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return read_sensor(path)


class Device(Record):
    sensor: AnySensor


@pytest.mark.parametrize("sensor", [*SAMPLES, standard_sensor("type-k")], ids=lambda sensor: sensor.title)
def test_every_kind_survives_its_file_and_json(path, sensor):
    write_sensor(path, sensor)
    assert path.read_text(encoding="utf-8").startswith("format = 1\n")
    assert read_sensor(path) == sensor
    assert Device.model_validate_json(Device(sensor=sensor).model_dump_json()).sensor == sensor


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_notepad_saves_it(path, encoding):
    assert read(path, ("# 0 °C\n" + CVD).replace("\n", "\r\n"), encoding) == standard_sensor("pt100")


def test_alpha_delta_beta(path):
    sensor = read(path, 'kind = "cvd"\nr0 = 100\nalpha = 0.00385055\ndelta = 1.49979\nbeta = 0.10863')
    assert sensor.signal(-100) == pytest.approx(60.25584, abs=2e-5)


def test_its90_with_plain_and_numbered_names(path):
    text = 'kind = "its90"\nr_tpw = 25.5\n[[subrange]]\nnumber = 3\na = 1e-4\nb = 2e-5\nc = 3e-6\n'
    cold, warm = read(path, text + "[[subrange]]\nnumber = 7\na7 = 4e-4\nb7 = 5e-5\nc7 = 6e-6").subrange
    assert cold.coefficients == {"a": 1e-4, "b": 2e-5, "c1": 3e-6}
    assert warm.coefficients == {"a": 4e-4, "b": 5e-5, "c": 6e-6}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "kind: must be one of cvd, its90"),
        ("format = 2\n" + CVD, "format 1, not 2"),
        (CVD.replace("r0 = 100\n", ""), "r0: is missing"),
        (CVD.replace("100", "nan"), "r0: must be a finite number"),
        (CVD.replace("100", "-100"), "r0: must be greater than 0"),
        (CVD.replace("100", "100,02"), "line 2"),
        (CVD + "d = 1", "d: is not a known key"),
        (CVD + "alpha = 0.00385", "not both"),
        ('kind = "its90"\nr_tpw = 25\n[[subrange]]\nnumber = 12', "subrange 1 number: must be at most 11"),
    ],
)
def test_a_bad_file_is_refused_with_file_key_and_cause(path, text, cause):
    with pytest.raises(InputError, match=rf"sensor\.toml: .*{cause}"):
        read(path, text)


@seeded
@given(st.floats(0.1, 1e4), st.floats(3.8e-3, 4e-3), st.floats(-7e-7, -5e-7), st.none() | st.floats(-9e-12, -1e-30))
def test_every_digit_is_kept(path, r0, a, b, c):
    sensor = CallendarVanDusen(r0=r0, a=a, b=b, c=c)
    write_sensor(path, sensor)
    assert read_sensor(path) == sensor


@pytest.mark.filterwarnings("error")
@settings(seeded, max_examples=250)
@given(st.sampled_from(SAMPLES), st.data())
def test_a_damaged_file_is_refused_or_gives_a_curve_that_works(path, sample, data):
    values = sample.model_dump(mode="json", exclude_none=True)
    table = data.draw(st.sampled_from([values, *values.get("subrange", [])]))
    anything = (
        st.floats()
        | st.floats(-2, 2)
        | st.integers(-300, 900)
        | st.text(max_size=3)
        | st.lists(st.floats(), max_size=3)
    )
    table[data.draw(st.sampled_from([*table, "calibrated_from_c", "calibrated_to_c"]))] = data.draw(anything)
    with contextlib.suppress(InputError):
        sensor = None
        sensor = read(path, tomli_w.dumps(values))
    if sensor:
        middle_c = sum(sensor.range_c) / 2
        assert sensor.title
        assert all(math.isfinite(sensor.signal(t_c)) for t_c in sensor.range_c)
        assert sensor.temperature_c(sensor.signal(middle_c)) == pytest.approx(middle_c, abs=1e-4)
