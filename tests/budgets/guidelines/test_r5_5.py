import pytest

from budgets.guidelines.r5_5 import nearest_setting, thermocouple_setting_mv, wire_share


@pytest.mark.parametrize(
    ("sensor", "t_c", "deviation_mv", "junction_c", "setting_mv"),
    [  # NIST Monograph 175
        ("type-s", 1000, -0.0018, 0, 9.587 - 0.0018),
        ("type-k", -100, 0, 25, -3.554 - 1.000),
        ("type-k", 100, 0.02, -1, 4.096 + 0.02 + 0.039),
        ("type-b", 1000, 0, -0.5, 4.834),
    ],
)
def test_voltages_are_added_not_temperatures(sensor, t_c, deviation_mv, junction_c, setting_mv):
    assert thermocouple_setting_mv(sensor, t_c, deviation_mv, junction_c) == pytest.approx(setting_mv, abs=0.001)


@pytest.mark.parametrize(
    ("signal", "step", "setting"),
    [(138.5055, 0.01, 138.51), (-3.55363, 0.001, -3.554), (175.856, 0.5, 176), (9.5870977, 0, 9.5871)],
)
def test_a_setting_can_be_dialled_as_it_is_written(signal, step, setting):
    assert nearest_setting(signal, step) == setting


def test_wires_deviate_only_between_their_ends():
    assert [wire_share(ends_c, 24) for ends_c in (0, 12, 24, 30)] == [1, 0.5, 0, -0.25]
