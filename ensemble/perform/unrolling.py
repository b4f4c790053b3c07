"""The map from written to played time."""

import numpy as np
from numpy.typing import NDArray

from ensemble.contour import Curve, Floats, Stretch, joints, spread
from ensemble.score import Path


class Unrolling:
    """Carries things from written to played ticks: along the legs, and then past the `pauses`.

    A pause is time that the page does not have. Each is given by a written time and its ticks. It falls at that time
    rounded up, so a time less than a tick early keeps it with the bar that ends there.
    """

    def __init__(self, path: Path, pauses: dict[float, float]) -> None:
        self.starts, self.ends, self.verses = np.array(path.legs, dtype=np.float64).T
        lengths = self.ends - self.starts
        #: What takes each leg to its place, before the pauses are put in.
        self.shifts: Floats = np.cumsum(lengths) - lengths - self.starts
        self.unpaused = float(lengths.sum())
        self.pause_times = self.pause_ticks = np.zeros(0)
        self.paused = np.zeros(1)
        if pauses:
            times = np.array(list(pauses))
            rows, legs_of = self.select(times)
            at = times[rows] + self.shifts[legs_of]
            self.pause_times, self.pause_ticks = at, np.array(list(pauses.values()))[rows]
            self.paused = np.append(0.0, np.cumsum(self.pause_ticks))
        self.length = self.unpaused + float(self.paused[-1])

    def select(self, times: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """For each playing of each of the written `times`, in the order of play: its index, and its leg."""
        order = np.argsort(times, kind="stable")
        low, high = np.searchsorted(times[order], self.starts), np.searchsorted(times[order], self.ends)
        legs, place = spread(high - low)
        return order[low[legs] + place], legs

    def count(self, times: Floats) -> int:
        ordered = np.sort(times)
        return int((np.searchsorted(ordered, self.ends) - np.searchsorted(ordered, self.starts)).sum())

    def delay(self, unpaused: Floats, *, inclusive: bool = True) -> Floats:
        """The ticks of the pauses up to each time."""
        return self.paused[np.searchsorted(self.pause_times, unpaused, side="right" if inclusive else "left")]

    def end_delay(self, onsets: Floats, ends: Floats) -> Floats:
        """The same for the ends of notes, which do not last into a pause that follows them."""
        return np.maximum(self.delay(onsets), self.delay(ends - 0.75))

    def played(self, times: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
        """As `select`, and the played tick of each, which is ahead of any pause that opens its bar."""
        rows, legs = self.select(times)
        unpaused = times[rows] + self.shifts[legs]
        return rows, legs, unpaused + self.delay(unpaused, inclusive=False)

    def paused_curve(self, curve: Curve) -> Curve:
        """A curve along the path, with the pauses put in."""
        if not len(self.pause_times):
            return curve.merged()
        cuts = np.ceil(self.pause_times)
        starts = joints([0.0], cuts[cuts < self.unpaused])
        delays = self.paused[np.searchsorted(cuts, starts, "right")]
        stretches = map(Stretch, starts.tolist(), [*starts[1:].tolist(), self.unpaused], (starts + delays).tolist())
        return curve.rearranged(list(stretches), self.length)
