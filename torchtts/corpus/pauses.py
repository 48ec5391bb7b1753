"""Where a speaker pauses."""

from pathlib import Path

import torch
from torch.nn.functional import avg_pool1d

from torchtts.corpus.audio import read_audio

_STEP = 0.01  # Seconds.
_REACH = 0.6  # Seconds that a subtitle may be early or late.
_QUIET_STEPS = 15  # A pause outlasts the closure of a stop.
_QUIET_BELOW_LOUD = 35.0  # In dB. Whatever is quieter is just as much a pause.
_DB_A_SECOND = 15.0  # How much quieter a place must be to be worth moving to.


def nearest_pause(path: Path, time: float) -> float:
    """The quiet moment of a recording that is nearest to `time`. Both are in seconds."""
    start = max(time - _REACH, 0.0)
    wave, rate = read_audio(path, start, time + _REACH)
    hop = round(_STEP * rate)
    if len(wave) < hop * _QUIET_STEPS or time == 0:
        return time
    power = avg_pool1d((wave - wave.mean()).square()[None], hop)
    smoothed = avg_pool1d(power, _QUIET_STEPS, stride=1, padding=_QUIET_STEPS // 2)[0]
    level = 10 * (smoothed + 1e-12).log10()
    times = start + torch.arange(len(level), dtype=torch.float64) * hop / rate
    cost = level.clamp(min=level.max() - _QUIET_BELOW_LOUD) + _DB_A_SECOND * (times - time).abs()
    return round(float(times[cost.argmin()]), 3)
