"""The gate of one calibration point: reference, devices and their differences must all have settled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from budgets.numbers import format_number
from instruments.stability._detector import Detector
from instruments.stability._settings import USUAL_TARGET_U_K, GateSettings, default_tolerance_k
from resources.language import _

__all__ = ["StabilityGate", "Verdict"]

_DEAD_TIME_S = 300.0
_SOURCE_ERROR_K, _SOURCE_ERROR_PER_K = 2.0, 0.02


@dataclass(frozen=True)
class Verdict:
    """What the gate makes of the readings so far."""

    stable: bool
    """Averaging may start, or go on."""
    lost: bool = False
    """Stability was lost in this scan while averaging: discard the average. The gate is waiting again."""
    channel: str | None = None
    """The channel that the gate waits for, or that lost stability."""
    reason: str = ""
    """A translated sentence without a full stop, and without the time to go."""
    time_to_go_s: float | None = None
    """None while it cannot be told."""


class StabilityGate:
    """Feed it every scan; call `restart` at each new set-point and `begin_averaging` when averaging starts."""

    def __init__(
        self,
        settings: GateSettings,
        names: Sequence[str],
        *,
        target_u_k: float = USUAL_TARGET_U_K,
        resolutions_k: Sequence[float | None] | None = None,
    ) -> None:
        """The first name is the reference. A resolution that is not given is found from the readings."""
        self._settings = settings
        self._names = tuple(names)
        self.tolerance_k = settings.tolerance_k or default_tolerance_k(target_u_k)
        self._resolutions_k = np.array(resolutions_k or [None] * len(names), dtype=float)
        if not names or len(self._resolutions_k) != len(names):
            raise ValueError("the gate needs at least one channel, and one resolution for each")
        # The series are the channels, then each device minus the reference.
        self._channel_of = np.concatenate((np.arange(len(names)), np.arange(1, len(names))))
        self._judged = np.ones(len(self._channel_of), dtype=bool)
        self.restart()

    def restart(self, expected_c: float | None = None) -> None:
        """Forget the past. Given the new set-point, the gate stays shut until the reference has come near it."""
        self._expected_c = expected_c
        self._detector: Detector | None = None
        self._start_s = self._now_s = -np.inf
        self._first_distance_k: float | None = None
        self._arrived_s: float | None = None
        self._averaging = False

    def begin_averaging(self) -> None:
        """Watch for a loss of stability. After a manual start, a channel that had not settled is watched for jumps."""
        self._averaging = True

    def drop(self, name: str) -> None:
        """Stop judging a device, also at later points. Scans keep its place."""
        if name not in self._names[1:]:
            raise ValueError(f"{name!r} is not one of the devices")
        self._judged &= self._channel_of != self._names.index(name, 1)

    def add(self, time_s: float, temperatures_c: ArrayLike) -> Verdict:
        """Judge one scan: a temperature for each name, NaN where it is flagged or was not read."""
        values = np.array(temperatures_c, dtype=float)
        if values.shape != (len(self._names),):
            raise ValueError(f"a scan needs {len(self._names)} temperatures")
        values[~np.isfinite(values)] = np.nan
        if self._detector is None:
            self._start_s = time_s
            self._detector = Detector(self._settings, self.tolerance_k, self._resolutions_k, time_s, differences=True)
        detector = self._detector
        self._now_s = max(time_s, self._now_s)
        detector.watching = self._averaging
        detector.add(self._now_s, values)
        if self._averaging:
            return self._while_averaging(detector)
        return self._on_the_way(detector) or self._while_settling(detector)

    def _while_averaging(self, detector: Detector) -> Verdict:
        disturbed = np.flatnonzero(self._judged & ((detector.jump != 0) | (detector.move != 0)))
        if not len(disturbed):
            return Verdict(True, reason=_("All channels are stable"), time_to_go_s=0.0)
        self._averaging = False
        return Verdict(False, True, self._name(disturbed[0]), self._reason(detector, disturbed[0]))

    def _on_the_way(self, detector: Detector) -> Verdict | None:
        """Wait for the reference to come as near as a source's own error explains; twice that, once it is halfway."""
        distance_k = 0.0 if self._expected_c is None else abs(float(detector.latest[0]) - self._expected_c)
        if np.isnan(distance_k):
            return None
        if self._first_distance_k is None:
            self._first_distance_k = distance_k
        near_k = _SOURCE_ERROR_K + _SOURCE_ERROR_PER_K * abs(self._expected_c or 0.0)
        if distance_k > np.clip(self._first_distance_k / 2, near_k, 2 * near_k):
            self._arrived_s = None
            reason = _("{channel} is {distance} from the set-point")
            return Verdict(
                False, False, self._names[0], reason.format(channel=self._names[0], distance=_kelvin(distance_k))
            )
        if self._arrived_s is None and (distance_k <= near_k or detector.settled[0]):
            self._arrived_s = self._now_s
        return None

    def _while_settling(self, detector: Detector) -> Verdict:
        soak_s = self._settings.minimum_soak_s - (0.0 if self._arrived_s is None else self._now_s - self._arrived_s)
        dead_s = 0.0 if self._expected_c is None else self._start_s + _DEAD_TIME_S - self._now_s
        waiting = np.flatnonzero(self._judged & ~detector.stable())
        if len(waiting):
            series = self._worst(detector, waiting)
            to_go_s = detector.time_to_go_s[waiting]
            known = np.isfinite(detector.time_to_go_s[series]) and not detector.silent()[series]
            longest_s = max(float(np.nanmax(to_go_s)), soak_s, dead_s) if known else None
            return Verdict(False, False, self._name(series), self._reason(detector, series), longest_s)
        if soak_s > 0:
            return Verdict(False, reason=_("Settled; the minimum soak is not over"), time_to_go_s=max(soak_s, dead_s))
        if dead_s > 0:
            return Verdict(False, reason=_("Waiting in case the source has yet to respond"), time_to_go_s=dead_s)
        return Verdict(True, reason=_("All channels are stable"), time_to_go_s=0.0)

    def _worst(self, detector: Detector, waiting: NDArray[np.intp]) -> int:
        """A silent channel comes first; a difference is named only when the channels themselves have settled."""
        silent = waiting[detector.silent()[waiting]]
        channels = waiting[waiting < len(self._names)]
        candidates = channels if len(channels) else waiting
        return int(silent[0] if len(silent) else candidates[detector.excess[candidates].argmax()])

    def _name(self, series: int) -> str:
        return self._names[int(self._channel_of[series])]

    def _reason(self, detector: Detector, series: int) -> str:
        channel = self._name(series)
        if series >= len(self._names):
            channel = f"{channel} − {self._names[0]}"
        if detector.jump[series]:
            return _("{channel} jumped by {change}").format(channel=channel, change=_kelvin(detector.jump[series]))
        if detector.move[series]:
            return _("{channel} moved by {change}").format(channel=channel, change=_kelvin(detector.move[series]))
        if detector.silent()[series]:
            return _("{channel} gives no valid readings").format(channel=channel)
        if detector.drift[series]:
            return _("{channel} drifts {change}/min").format(
                channel=channel, change=_kelvin(60 * detector.drift[series])
            )
        if np.isinf(detector.excess[series]):
            return _("{channel} has not been watched for long enough").format(channel=channel)
        if self._settings.rule == "band":
            return _("{channel} does not keep within the band").format(channel=channel)
        return _("{channel} could still hide a slow drift").format(channel=channel)


def _kelvin(difference_k: float) -> str:
    size_k = abs(float(difference_k))
    if size_k < 0.995:
        return f"{format_number(1000 * size_k, digits=2)} mK"
    return f"{format_number(size_k, decimals=1)} K"
