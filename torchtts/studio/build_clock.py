"""One bar and one time left for a whole build, from the progress of its steps."""

import time
from collections.abc import Callable
from itertools import takewhile

from torchtts.building import steps

_STARTING = "Starting"
# The seconds that each step takes on one core: whatever the recordings, and for each minute of them.
_SECONDS = {
    _STARTING: (4.0, 0.0),
    steps.READING: (1.0, 0.5),
    steps.ALIGNING: (1.0, 2.0),
    steps.MARKING: (8.0, 1.0),
    steps.MEASURING: (0.5, 0.5),
    steps.PROSODY: (8.0, 2.0),
    steps.TIMBRE: (0.5, 0.0),
    steps.OTHER_METHODS: (2.0, 2.0),
    steps.WRITING: (2.0, 0.5),
}
_MOST_OF_A_STEP = 0.9  # Until the next one begins.
_TRUST = 15.0  # Seconds. The table counts as this much evidence of the computer's speed.


class BuildClock:
    """It starts from a table of times, and learns this computer's speed from the steps that are finished."""

    def __init__(self, minutes: float, now: Callable[[], float] = time.monotonic) -> None:
        self.step = _STARTING
        self._now = now
        self._expected = {step: fixed + each * minutes for step, (fixed, each) in _SECONDS.items()}
        self._started = now()
        self._step_started = self._started
        self._shown = 0.0

    def advance(self, step: str) -> None:
        if step != self.step and step in self._expected:
            self.step = step
            self._step_started = self._now()

    def reading(self) -> tuple[float, float]:
        """The fraction done, which never falls, and the seconds left."""
        earlier_steps = takewhile(lambda step: step != self.step, self._expected)
        finished = sum(self._expected[step] for step in earlier_steps)
        total = sum(self._expected.values())
        slowness = (_TRUST + self._step_started - self._started) / (_TRUST + finished)
        within_step = (self._now() - self._step_started) / slowness
        done = finished + min(within_step, _MOST_OF_A_STEP * self._expected[self.step])
        self._shown = max(self._shown, done / total)
        return self._shown, slowness * (total - done)
