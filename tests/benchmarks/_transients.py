"""Seeded baths whose true settling time is known, and the plain band rule to compare with."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d
from scipy.signal import lfilter


@dataclass(frozen=True)
class Family:
    """Ranges from which each bath is drawn."""

    tolerance_k: float = 0.01
    length_s: float = 5 * 3600
    interval_s: float = 5
    uneven: bool = False
    resolution_k: float = 0.001
    step_k: tuple = (10, 100)
    tau_s: tuple = (40, 400)
    tail_k: tuple = (0.03, 0.5)
    tail_tau_s: tuple = (400, 1800)
    ripple_k: float = 0.008
    ripple_period_s: tuple = (30, 300)
    noise_k: float = 0.004
    noise_tau_s: tuple = (3, 60)


USUAL = Family()
FAINT_TAILS = Family(tail_k=(0.03, 0.1))
FURNACE = Family(
    tolerance_k=0.1,
    length_s=20 * 3600,
    interval_s=30,
    uneven=True,
    resolution_k=0.01,
    step_k=(100, 600),
    tau_s=(400, 1500),
    tail_k=(0.5, 5),
    tail_tau_s=(1800, 6000),
    ripple_k=0.1,
    ripple_period_s=(200, 900),
    noise_k=0.04,
    noise_tau_s=(20, 200),
)
MICRO_BATH = Family(
    tolerance_k=0.002,
    length_s=2 * 3600,
    interval_s=2,
    resolution_k=0.0001,
    step_k=(0.5, 10),
    tau_s=(15, 40),
    tail_k=(0.005, 0.03),
    tail_tau_s=(100, 400),
    ripple_k=0.001,
    ripple_period_s=(10, 60),
    noise_k=0.0005,
    noise_tau_s=(1, 10),
)


def baths(family, count, seed):
    """Return times, readings with a column for each bath, and when each transient last exceeds the tolerance."""
    random = np.random.default_rng(seed)
    gaps_s = np.full(int(family.length_s / family.interval_s), float(family.interval_s))
    if family.uneven:
        gaps_s *= random.uniform(0.3, 1.7, len(gaps_s))
    times_s = np.cumsum(gaps_s) - gaps_s[0]
    transients = np.column_stack([_transient(family, times_s, random) for _ in range(count)])
    disturbances = np.column_stack([disturbance(family, times_s, random) for _ in range(count)])
    values = random.uniform(-40, 400, count) + transients + disturbances
    outside = np.abs(transients) > family.tolerance_k
    settled_s = times_s[len(times_s) - outside[::-1].argmax(axis=0)]
    return times_s, np.round(values / family.resolution_k) * family.resolution_k, settled_s


def _transient(family, times_s, random):
    """Half of them overshoot and ring; three in five have a slow tail, from either side."""
    tau_s = random.uniform(*family.tau_s)
    main = random.choice((-1, 1)) * random.uniform(*family.step_k) * np.exp(-times_s / tau_s)
    if random.random() < 0.5:
        main *= np.cos(random.uniform(0.5, 2) * times_s / tau_s)
    tail_k = random.choice((-1, 1)) * random.uniform(*family.tail_k) * (random.random() < 0.6)
    return main + tail_k * np.exp(-times_s / random.uniform(*family.tail_tau_s))


def disturbance(family, times_s, random):
    """Controller ripple and correlated noise."""
    phase = 2 * np.pi * (times_s / random.uniform(*family.ripple_period_s) + random.random())
    kept = np.exp(-family.interval_s / np.exp(random.uniform(*np.log(family.noise_tau_s))))
    noise = lfilter([np.sqrt(1 - kept**2)], [1, -kept], random.normal(size=len(times_s)))
    return random.uniform(0, family.ripple_k) * np.sin(phase) + random.uniform(0.05, 1) * family.noise_k * noise


def band_times(times_s, values, band_k, band_s):
    """When highest minus lowest over the last ``band_s`` first lies within the band; infinite for never."""
    rows = round(band_s / np.diff(times_s).mean()) + 1
    high, low = (f(values, rows, axis=0, origin=(rows - 1) // 2) for f in (maximum_filter1d, minimum_filter1d))
    inside = (high - low <= band_k * (1 + 1e-9)) & (times_s >= band_s)[:, None]
    return np.where(inside.any(axis=0), times_s[inside.argmax(axis=0)], np.inf)


def score(opened_s, settled_s):
    """Return the percentages that opened early and never, and the median of wait over true settling time."""
    opened_s = np.array([np.inf if time_s is None else time_s for time_s in opened_s])
    return 100 * np.mean(opened_s < settled_s), 100 * np.mean(np.isinf(opened_s)), np.median(opened_s / settled_s)
