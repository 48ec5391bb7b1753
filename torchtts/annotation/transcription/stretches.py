"""Cut recordings at their pauses, and pack the stretches between into windows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from pathlib import Path

import torch
from torch import Tensor
from torch.nn.functional import avg_pool1d, pad

from torchtts.corpus.audio import condition, duration, read_audio
from torchtts.data.acoustics import FRAME
from torchtts.features.frames import RATE, cepstra, is_speech
from torchtts.functional.f0 import period_candidates
from torchtts.functional.filters import resample

_BLOCK = 60.0  # Seconds of a file that are read at once.
_SHORTEST_PAUSE = 0.2  # Seconds.
_SHORTEST_SOUND = 0.08  # Seconds.
_MARGIN = 0.2  # Seconds of the pause on each side, which a stretch takes with it.
_LONGEST_STRETCH = 12.0  # Seconds. A longer one is cut at its deepest dip.
_SHORTEST_PART = 2.0  # Seconds that such a cut leaves on each side.
_DIP = 0.12  # Seconds over which its level is taken.
_LONGEST_WINDOW = 29.0  # Seconds. Whisper hears 30.
_FULL_WINDOW = 22.0  # Seconds.
_PITCH_STEP = 0.02  # Seconds.
_PITCH_RATE = 4000  # Hz.
_CLEARLY_VOICED = 0.8  # A correlation.
_LEAST_VOICED_SHARE = 0.05  # Of a stretch of speech.


@dataclass(frozen=True, eq=False)
class Stretch:
    """Sound between two pauses, from `start` to `end` seconds of a file.

    Attributes:
        source: the id of the file.
        previous: where the stretch before it ends.
        pause: seconds until the next sound.
        cepstra: (frames, 13).
        octaves: (frames,) the binary logarithm of F0, or NaN where that is not clear.
    """

    source: str
    path: Path
    previous: float
    start: float
    end: float
    pause: float
    cepstra: Tensor
    octaves: Tensor

    @property
    def id(self) -> str:
        """Of the recording that starts with it, by tenths of a second, so that other words leave it the same."""
        return f"{self.source}_{round(10 * self.start):06}"

    @property
    def seconds(self) -> float:
        return self.end - self.start

    @property
    def voiced_seconds(self) -> float:
        return int(self.octaves.isfinite().sum()) * FRAME

    @property
    def may_be_speech(self) -> bool:
        return self.voiced_seconds >= _LEAST_VOICED_SHARE * self.seconds

    def wave(self) -> Tensor:
        """(samples,) at 16 kHz."""
        return _read(self.path, self.start, self.end)

    def follows(self, other: "Stretch") -> bool:
        return (self.source, self.previous) == (other.source, other.end)

    def split(self, frame: int, pause: float) -> tuple["Stretch", "Stretch"]:
        """In the middle of a short `pause` that an alignment found."""
        time = round(self.start + frame * FRAME, 3)
        return (
            replace(self, end=time, pause=pause, cepstra=self.cepstra[:frame], octaves=self.octaves[:frame]),
            replace(self, previous=time, start=time, cepstra=self.cepstra[frame:], octaves=self.octaves[frame:]),
        )


Window = Sequence[Stretch]


def cut_at_pauses(source: str, path: Path) -> list[Stretch]:
    """A file's stretches in order, without the breaths and clicks between them."""
    seconds = duration(path)
    sounds = [(first * FRAME, last * FRAME) for first, last in _sounds(*_speech_and_level(path, seconds))]
    middles = [0.0, *((end + start) / 2 for (_, end), (start, _) in pairwise(sounds)), seconds]
    next_starts = [*(start for start, _ in sounds[1:]), torch.inf]
    stretches: list[Stretch] = []
    for (first, last), (earliest, latest), following in zip(sounds, pairwise(middles), next_starts, strict=False):
        start = round(max(first - _MARGIN, earliest), 3)
        end = round(min(last + _MARGIN, latest), 3)
        wave = _read(path, start, end)
        frames = cepstra(wave)
        previous = stretches[-1].end if stretches else 0.0
        stretch = Stretch(source, path, previous, start, end, following - last, frames, _octaves(wave, len(frames)))
        if stretch.voiced_seconds >= _SHORTEST_SOUND or last - first > _SHORTEST_PART:
            stretches.append(stretch)
    return stretches


def runs(stretches: Sequence[Stretch]) -> Iterator[Sequence[Stretch]]:
    """Split wherever one does not follow the other in its file."""
    cuts = [place for place in range(1, len(stretches)) if not stretches[place].follows(stretches[place - 1])]
    return (stretches[first:stop] for first, stop in pairwise([0, *cuts, len(stretches)]) if stop > first)


def windows(stretches: Sequence[Stretch]) -> Iterator[Window]:
    """Runs that fit Whisper. Each ends at the longest pause that leaves it nearly full, which may end a sentence."""
    first = 0
    while first < len(stretches):
        ahead = stretches[first : first + round(_LONGEST_WINDOW / _SHORTEST_SOUND)]
        totals = [total for total in accumulate(stretch.seconds for stretch in ahead) if total <= _LONGEST_WINDOW]
        count = len(totals)
        if first + count < len(stretches):
            full = [place + 1 for place, total in enumerate(totals) if total >= _FULL_WINDOW]
            count = max(reversed(full), key=lambda size: ahead[size - 1].pause, default=count)
        yield ahead[:count]
        first += count


def true_spans(flags: Tensor) -> Tensor:
    """(spans, 2) the start of each run of true `flags` (frames,), and the frame after it."""
    return pad(flags.int(), (1, 1)).diff().nonzero().view(-1, 2)


def _read(path: Path, start: float, end: float) -> Tensor:
    return condition(*read_audio(path, start, end), RATE)


def _speech_and_level(path: Path, seconds: float) -> tuple[Tensor, Tensor]:
    """Both (frames,). Each block has its own threshold, as rooms and levels change within a long file."""
    frames = round(seconds / FRAME)
    blocks = max(round(seconds / _BLOCK), 1)
    speech = torch.zeros(frames, dtype=torch.bool)
    level = torch.zeros(frames)
    for first, last in pairwise(frames * block // blocks for block in range(blocks + 1)):
        if (last - first) * FRAME >= _SHORTEST_SOUND:
            found = cepstra(_read(path, first * FRAME, last * FRAME))[: last - first]
            speech[first : first + len(found)] = is_speech(found)
            level[first : first + len(found)] = found[:, 0]
    return speech, level


def _sounds(speech: Tensor, level: Tensor) -> Iterator[tuple[int, int]]:
    """The first frame of each, and the one after its last."""
    starts, ends = true_spans(speech).T
    if not len(starts):
        return
    is_pause = starts[1:] - ends[:-1] >= _SHORTEST_PAUSE / FRAME
    firsts = starts[pad(is_pause, (1, 0), value=True)]
    lasts = ends[pad(is_pause, (0, 1), value=True)]
    for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
        if (last - first) * FRAME >= _SHORTEST_SOUND:
            yield from _short_parts(first, last, level)


def _short_parts(first: int, last: int, level: Tensor) -> Iterator[tuple[int, int]]:
    longest, shortest, dip = (round(seconds / FRAME) for seconds in (_LONGEST_STRETCH, _SHORTEST_PART, _DIP))
    while last - first > longest:
        choices = level[first + shortest : min(first + longest, last - shortest)]
        cut = first + shortest + dip // 2 + int(avg_pool1d(choices[None], dip, 1).argmin())
        yield first, cut
        first = cut
    yield first, last


def _octaves(wave: Tensor, frames: int) -> Tensor:
    hop = round(_PITCH_STEP * _PITCH_RATE)
    periods, strengths = period_candidates(resample(wave, RATE, _PITCH_RATE), _PITCH_RATE, hop, hop)
    octaves = (_PITCH_RATE / periods[:, 0]).log2().where(strengths[:, 0] > _CLEARLY_VOICED, torch.nan)
    return octaves[(torch.arange(frames) * FRAME / _PITCH_STEP).round().long().clamp(max=len(octaves) - 1)]
