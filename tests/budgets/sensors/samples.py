"""Sample sensors of every kind that has individual values."""

from budgets.sensors import (
    BetaThermistor,
    CallendarVanDusen,
    Copper,
    Its90,
    Nickel,
    Polynomial,
    SteinhartHart,
    Subrange,
    Transmitter,
)

_A, _B = -1.5e-4, -2.1e-5
SUBRANGES = {
    1: {"a": _A, "b": _B, "c1": 3e-7, "c2": 2e-7, "c3": 4e-8, "c4": 3e-9, "c5": 1e-10},
    2: {"a": _A, "b": _B, "c1": 3e-6, "c2": 2e-6, "c3": 4e-7},
    3: {"a": _A, "b": _B, "c1": 3e-6},
    6: {"a": _A, "b": _B, "c": 3e-6, "d": 4e-5},
    7: {"a": _A, "b": _B, "c": 3e-6},
    **{number: {"a": _A, "b": _B} for number in (4, 5, 8, 9)},
    **{number: {"a": _A} for number in (10, 11)},
}


def sprt(*numbers):
    return Its90(r_tpw=25.544261, subrange=tuple(Subrange(number=number, **SUBRANGES[number]) for number in numbers))


SAMPLES = [
    CallendarVanDusen(r0=100.01234567891, a=3.9081234567891e-3, b=-5.81e-7, calibrated_from_c=0, calibrated_to_c=400),
    Nickel(r0=120, curve="Ni617"),
    Copper(r0=53, curve="Cu426"),
    SteinhartHart(a=1.129148e-3, b=2.34125e-4, c=8.76741e-8),
    BetaThermistor(r_ref=10_000, beta=3977),
    Transmitter(low_c=-50, high_c=250),
    Polynomial(coefficients=(0.01, 0.04, 2e-5), signal_unit="mV", calibrated_from_c=0, calibrated_to_c=300),
    *(sprt(number) for number in sorted(SUBRANGES)),
    sprt(4, 8),
]
