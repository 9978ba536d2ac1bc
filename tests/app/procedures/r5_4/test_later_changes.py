"""What is changed in a block's job after it was measured must not make its certificate untrue."""

import pytest

from app.procedures.r5_4._axial import Axial
from app.procedures.r5_4._series import Hysteresis
from app.procedures.r5_4._stability import Stability
from tests.app.procedures.r5_4.desk import BLOCK, calibration, desk, findings, finish, still_open, typed, typed_surveys


def answered(data, inputs):
    return data.with_job(data.job.with_inputs(inputs))


def note(data, topic):
    found = calibration(data)
    return " ".join(each.text for each in (*found.conditions, *found.statements) if each.topic == topic)


def surveyed(kind, word):
    """The standard reads 0.4 K more wherever the title has a word."""
    data = desk(*typed_surveys(180, but=(kind,)))
    return finish(data, lambda task, key: 0.4 * (key == "standard" and word in task.title))


@pytest.mark.parametrize(
    ("kind", "word", "topic", "half_width_k"),
    [(Axial, "40 mm", "Axial inhomogeneity", 0.4), (Hysteresis, "falling", "Hysteresis", 0.2)],
)
def test_a_typed_figure_does_not_hide_a_measured_one(kind, word, topic, half_width_k):
    data = surveyed(kind, word)
    assert "more than the typed figure" in still_open(answered(data, typed(kind, {180: half_width_k - 0.01})))
    data = answered(data, typed(kind, {180: half_width_k}))
    assert not still_open(data)
    assert note(data, topic) == "Measurements were taken, but are not used. The figures come from: Survey 12"


def test_a_height_that_is_dropped_after_measuring_gives_a_warning():
    data = surveyed(Axial, "40 mm")
    assert not findings(data, "axial", "warning")
    assert "not used: 180 °C, height 40 mm." in findings(
        answered(data, Axial(heights_mm=(0, 20, 0))), "axial", "warning"
    )


@pytest.mark.parametrize("minutes", [10, 33])
def test_the_length_of_the_record_is_that_of_its_readings(minutes):
    data = answered(surveyed(Stability, "nothing"), Stability(duration_s=60 * minutes))
    assert "recorded for 30 min" in note(data, "Instability")


@pytest.mark.parametrize("insert", ["", "Brass, no. 4"])
def test_an_insert_is_referred_to_only_if_it_is_named(insert):
    data = finish(desk(*typed_surveys(180), block=BLOCK.changed(insert=insert)))
    assert ("insert" in note(data, "Validity")) == bool(insert)
