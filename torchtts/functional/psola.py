"""Pitch-synchronous overlap-add."""

import math

import torch
from torch import Tensor

from torchtts import kernels
from torchtts._support.arguments import ArgumentError, Shapes, check_range
from torchtts.functional import ragged

_MOST_SAMPLES = torch.iinfo(torch.int32).max


def overlap_add(audio: Tensor, marks: Tensor, before: Tensor, after: Tensor, lengths: Tensor) -> Tensor:
    """Lay grains of `audio` one after another, each under a Hann window that reaches to its neighbours.

    Between grains i and i + 1, which lie L = lengths[i] samples apart in the output, sample n is

        audio[marks[i] + n] * w(n / min(L, after[i]))
        + audio[marks[i + 1] - (L - n)] * w((L - n) / min(L, before[i + 1]))

    where w falls from 1 at 0 to 0 at 1. The audio is 0 beyond its ends.

    Where two grains were neighbours at this spacing, their windows sum to one, so the audio is simply copied.

    Args:
        audio: (samples,) of any type.
        marks: (grains,) the sample at the centre of each grain.
        before, after: (grains,) the periods on its two sides, which its window never exceeds.
        lengths: (grains,) samples from each grain to the next in the output. These four hold integers.

    Returns:
        (sum of lengths,) starting at the first grain's centre. Integers become float32.

    Example:
        >>> marks, periods = torch.tensor([2, 4, 6]), torch.tensor([2, 2, 2])
        >>> overlap_add(torch.arange(10), marks, periods, periods, periods)[:4]
        tensor([2., 3., 4., 5.])
    """
    shapes = Shapes()
    shapes.check("audio", audio, "samples")
    if not len(audio):
        raise ArgumentError("audio must hold at least one sample.")
    shapes.check("marks", marks, "grains")
    check_range("marks", marks, -_MOST_SAMPLES, _MOST_SAMPLES)
    for name, samples in {"before": before, "after": after, "lengths": lengths}.items():
        shapes.check(name, samples, "grains")
        check_range(name, samples, 0, _MOST_SAMPLES)
    before = before.long().clamp(min=1)
    after = after.long().clamp(min=1)
    return overlap_add_of_size(audio, marks.long(), before, after, lengths.long(), int(lengths.sum()))


def overlap_add_of_size(
    audio: Tensor, marks: Tensor, before: Tensor, after: Tensor, lengths: Tensor, size: int
) -> Tensor:
    """As `overlap_add`, unchecked, for a caller that knows the sum of the `lengths`. Reading it would stall a GPU."""
    if compiled := kernels.for_tensors(audio, dtype=torch.int16):
        return compiled.psola.overlap_add(audio, marks, before, after, lengths, size)
    next_marks = marks.roll(-1)
    are_natural = (marks + lengths == next_marks) & (lengths == after)
    falls = torch.minimum(lengths, after)
    rises = torch.minimum(lengths, before.roll(-1))

    # From here on, each tensor has a value for every sample of the output.
    grain, offset = ragged.expand(lengths, size)
    remaining = lengths.index_select(0, grain) - offset
    outgoing = _samples(audio, marks.index_select(0, grain) + offset)
    incoming = _samples(audio, next_marks.index_select(0, grain) - remaining)
    fading_out = _hann(offset.to(outgoing.dtype) / falls.index_select(0, grain))
    fading_in = _hann(remaining.to(outgoing.dtype) / rises.index_select(0, grain))
    return torch.where(are_natural.index_select(0, grain), outgoing, outgoing * fading_out + incoming * fading_in)


def grains(audio: Tensor, marks: Tensor, before: Tensor, after: Tensor, size: int) -> Tensor:
    """Cycles (..., size) of `audio` (samples,) around `marks` (...,), under a Hann window that reaches `before` and
    `after` (...,) samples to its two sides."""
    if size <= len(audio) and (compiled := kernels.for_tensors(audio, dtype=torch.int16)):
        return compiled.psola.grains(audio, marks, before, after, size)
    half = size // 2
    kind = _float_type(audio)
    stretches = ragged.rows(audio.unfold(0, size, 1), (marks - half).clamp(0, len(audio) - size))
    distances = torch.arange(-half, size - half, dtype=kind, device=audio.device).abs()
    rising = distances[:half] / before.clamp(1, half).to(kind)[..., None]
    falling = distances[half:] / after.clamp(1, half).to(kind)[..., None]
    return _hann(torch.cat([rising, falling], -1)).mul_(stretches)


def best_lags(expected: Tensor, arriving: Tensor, reach: int) -> Tensor:
    """(...,) the delay, up to `reach` samples each way, at which `arriving` (..., size) best matches `expected`."""
    if compiled := kernels.for_tensors(expected, arriving):
        return compiled.psola.best_lags(expected, arriving, reach)
    shifted = torch.nn.functional.pad(expected, (reach, reach)).unfold(-1, arriving.shape[-1], 1)
    correlations = (shifted @ arriving[..., None])[..., 0]
    return correlations.argmax(-1).int() - reach


def place(wave: Tensor, lengths: Tensor, gains: Tensor, delays: Tensor, size: int) -> Tensor:
    """Scale `wave` (samples,) by a gain that glides from cycle to cycle, and spread it over `size` samples of silence.

    `lengths`, `gains` and `delays` are (cycles,). The delays are in samples, and never fall.
    """
    if compiled := kernels.for_tensors(wave, gains):
        return compiled.psola.place(wave, lengths, gains, delays, size)
    cycle, offset = ragged.expand(lengths, len(wave))
    slopes = (gains.roll(-1) - gains) / lengths
    gain = gains.index_select(0, cycle).addcmul_(slopes.index_select(0, cycle), offset)
    places = torch.arange(len(wave), device=wave.device) + delays.index_select(0, cycle)
    return wave.new_zeros(size).scatter_(0, places, wave * gain)


def _samples(audio: Tensor, places: Tensor) -> Tensor:
    """0 beyond its ends."""
    held = places.clamp(0, len(audio) - 1)
    return audio.index_select(0, held).to(_float_type(audio)) * (held == places)


def _float_type(audio: Tensor) -> torch.dtype:
    return audio.dtype if audio.is_floating_point() else torch.float32


def _hann(distance: Tensor) -> Tensor:
    """1 at distance 0, falling to 0 at distance 1."""
    return distance.clamp_(max=1).mul_(math.pi).cos_().add_(1).mul_(0.5)
