import math

import pytest

from budgets.conformity import Outcome, Specification, overall, probability_of_conformity, tolerance_choices
from budgets.errors import InputError


def outcomes(specification, deviations_k, expanded_k=0.03):
    return [specification.assess(0, deviation_k, expanded_k).outcome.label for deviation_k in deviations_k]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("four-outcome", ["pass", "conditional pass", "conditional fail", "fail"]),
        ("guard-band", ["pass", "fail", "fail", "fail"]),
        ("simple", ["pass", "pass", "fail", "fail"]),
    ],
)
def test_decision_rules_of_ilac_g8(rule, expected, sign):
    specification = Specification(lower_k=-0.15, upper_k=0.15, rule=rule)
    assert outcomes(specification, [sign * error for error in (0.10, 0.13, 0.16, 0.19)]) == expected


def test_a_result_exactly_on_a_limit_is_not_decided_by_binary_rounding():
    specification = Specification(tolerance="A-wire", rule="four-outcome")
    on_limits = [100.12 - 100, 100.15 - 100, 100.18 - 100]
    assert outcomes(specification, on_limits) == ["pass", "conditional pass", "conditional fail"]


def test_guard_band_scales_and_may_leave_nothing_to_accept():
    assert outcomes(Specification(tolerance="A-wire", guard_factor=0.5), [0.13, 0.14]) == ["pass", "fail"]
    assert outcomes(Specification(tolerance="A-wire"), [0.0], expanded_k=0.2) == ["fail"]


def test_probabilities_of_jcgm_106():
    assert round(probability_of_conformity(13.6, 1.8, 12.5, 16.3), 3) == 0.663
    assert round(probability_of_conformity(-5.47, 0.05, None, -5.40), 2) == 0.92
    assert round(probability_of_conformity(509.7, 8.6, 490, None), 2) == 0.99
    assert round(Specification(lower_k=12.5, upper_k=16.3).assess(0, 13.6, 1.8 * 1.65, k=1.65).probability, 3) == 0.663
    assert [probability_of_conformity(value, 0, -1, 1) for value in (1, 1.1)] == [1, 0]


def test_one_sided_limits():
    assert outcomes(Specification(upper_k=0), [-50, -0.01]) == ["pass", "fail"]
    assert outcomes(Specification(lower_k=-0.1), [50, -0.09]) == ["pass", "fail"]
    assert "no lower limit" in Specification(upper_k=0).describe()
    assert "lower limit of -0.1 K; there is no upper" in Specification(lower_k=-0.1).describe()


def test_limits_that_grow_with_temperature():
    specification = Specification(lower_k=-0.1, upper_k=0.1, percent=0.2)
    assert specification.limits_k(-100) == pytest.approx((-0.3, 0.3))
    assert "(-0.1 K − 0.002·|t|) and (+0.1 K + 0.002·|t|). Here t is the temperature in °C." in specification.describe()


@pytest.mark.parametrize(
    ("tolerance", "t_c", "limit_k"),
    [
        ("AA-wire", 100, 0.27),
        ("A-wire", -100, 0.35),
        ("A-film", 300.03, 0.75006),
        ("A-film", 301, None),
        ("B-wire", 600, 3.3),
        ("B-film", 600, None),
        ("C-film", 100, 1.6),
        ("F0.1", -0.002, 0.1000034),
        ("K-1", 300, 1.5),
        ("K-1", 1000, 4),
        ("K-3", -200, 3),
        ("S-1", 1100, 1),
        ("S-1", 1600, 2.5),
        ("B-2", 500, None),
    ],
)
def test_classes_of_iec_60751_and_60584(tolerance, t_c, limit_k):
    assessment = Specification(tolerance=tolerance).assess(t_c, 0, 0.01)
    assert assessment.upper_k == pytest.approx(limit_k)
    assert assessment.outcome == (Outcome.PASS if limit_k else Outcome.NOT_ASSESSED)


def test_every_class_has_its_own_label_and_sentence():
    classes = {key: label for key, label in tolerance_choices().items() if key != "limits"}
    assert len(set(classes.values())) == len(classes)
    assert all(label in Specification(tolerance=key).describe() for key, label in classes.items())
    assert "class A, film: ±(0.15 K + 0.002·|t|)" in Specification(tolerance="A-film").describe()
    assert "w = 1.5·U" in Specification(guard_factor=1.5).describe_rule()


def test_overall_is_the_worst_of_what_was_assessed():
    specification = Specification(tolerance="A-film", rule="four-outcome")
    good, near, outside = (specification.assess(*point, 0.03) for point in [(0, 0), (0, 0.14), (400, 9)])
    assert overall([good, near, outside]) == Outcome.CONDITIONAL_PASS
    assert overall([outside]) == overall([]) == Outcome.NOT_ASSESSED


def test_refusals():
    with pytest.raises(InputError, match="with its sign"):
        Specification.checked({"lower_k": 0.2, "upper_k": 0.2})
    with pytest.raises(InputError, match="not a known tolerance class"):
        Specification.checked({"tolerance": "D-wire"})
    with pytest.raises(InputError, match="at least one"):
        Specification().assess(0, 0, 0.1)
    with pytest.raises(InputError, match="needs a deviation"):
        Specification(upper_k=1).assess(0, math.nan, 0.1)
